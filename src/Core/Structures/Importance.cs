using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>How much an event matters to the system's failure. The ratios are NaN when the system cannot fail.</summary>
/// <param name="Birnbaum">How much likelier the system is to fail with the event than without.</param>
/// <param name="Criticality">The share of the failure probability that would go with the event.</param>
/// <param name="Diagnosis">The probability that the event has occurred, given that the system has failed.</param>
/// <param name="AchievementWorth">What the event's occurrence multiplies the failure probability by.</param>
/// <param name="ReductionWorth">What ruling the event out divides it by; infinite if the system cannot then fail.</param>
internal sealed record Importance(
    int Event,
    double Probability,
    double Birnbaum,
    double Criticality,
    double Diagnosis,
    double AchievementWorth,
    double ReductionWorth
)
{
    /// <summary>A difference this much smaller than its terms has lost too many digits.</summary>
    private const double Cancelled = 1e-6;

    /// <returns>The most critical first.</returns>
    public static List<Importance> OfAll(Diagram diagram, double[] events)
    {
        var slopes = new double[events.Length];
        var system = diagram.Evaluate(events, slopes).True;
        double Given(int index, double value)
        {
            var estimate = system + ((value - events[index]) * slopes[index]);
            if (estimate >= Cancelled * system)
            {
                return estimate;
            }

            var changed = (double[])events.Clone();
            changed[index] = value;
            return diagram.Probability(changed);
        }

        var all = new List<Importance>(events.Length);
        for (var i = 0; i < events.Length; i++)
        {
            var q = events[i];
            var whole = system > 0 ? system : double.NaN;
            var achievement = system > 0 ? Given(i, 1) / system : double.NaN;
            all.Add(
                new Importance(
                    i,
                    q,
                    slopes[i],
                    q * slopes[i] / whole,
                    q * achievement,
                    achievement,
                    system > 0 ? system / Given(i, 0) : double.NaN
                )
            );
        }

        // Rounded, so that equals stay in the order of the file whatever their last bits.
        all.Sort(
            (a, b) =>
                ((float)b.Criticality).CompareTo((float)a.Criticality) is var order and not 0
                    ? order
                    : a.Event - b.Event
        );
        return all;
    }
}
