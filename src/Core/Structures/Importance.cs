using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>An event's importance measures. The ratios are NaN when the system cannot fail.</summary>
/// <param name="Birnbaum">How much likelier the system is to fail with the event than without.</param>
/// <param name="Criticality">The share of the failure probability that would go with the event.</param>
/// <param name="Diagnosis">The probability that the event has occurred, given that the system has failed.</param>
/// <param name="AchievementWorth">The factor by which the event's occurrence raises the failure probability.</param>
/// <param name="ReductionWorth">
/// The factor by which ruling the event out lowers the failure probability. It is infinite if the system cannot then
/// fail.
/// </param>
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
    private const double MinRelativeDifference = 1e-6;

    /// <returns>The most critical first.</returns>
    public static List<Importance> OfAll(FaultTreeEvaluator evaluator, double hours)
    {
        var diagram = evaluator.Diagram;
        var chances = evaluator.ChancesAt(hours);
        var all = OfIndependent(diagram, chances)
            .ConvertAll(each =>
                chances.Joint.Covers(each.Event)
                    ? OfSharer(each.Event, diagram, chances, evaluator.ChancesIfSound(each.Event, hours))
                    : each
            );
        all.Sort(MostCriticalFirst);
        return all;
    }

    /// <summary>
    /// Gives the measures as they are for an event that depends on no other, in the order of the events.
    /// </summary>
    private static List<Importance> OfIndependent(Diagram diagram, EventChances chances)
    {
        var events = chances.Events;
        var slopes = new double[events.Length];
        var systemFailure = chances.Joint.Evaluate(diagram, events, slopes).True;

        // The system's failure probability is linear in each event's, so the slope usually saves another pass.
        double FailureGiven(int index, double eventProbability)
        {
            var estimate = systemFailure + ((eventProbability - events[index]) * slopes[index]);
            if (estimate >= MinRelativeDifference * systemFailure)
            {
                return estimate;
            }

            return chances.With(index, eventProbability).Evaluate(diagram).True;
        }

        var canFail = systemFailure > 0;
        var all = new List<Importance>(events.Length);
        for (var i = 0; i < events.Length; i++)
        {
            var probability = events[i];
            var criticality = canFail ? probability * slopes[i] / systemFailure : double.NaN;
            var achievement = canFail ? FailureGiven(i, 1) / systemFailure : double.NaN;
            var reduction = canFail ? systemFailure / FailureGiven(i, 0) : double.NaN;
            var diagnosis = probability * achievement;
            all.Add(new Importance(i, probability, slopes[i], criticality, diagnosis, achievement, reduction));
        }

        return all;
    }

    /// <summary>
    /// A block that cannot fail also leaves its spares to the others, so no slope gives its measures.
    /// </summary>
    private static Importance OfSharer(int index, Diagram diagram, EventChances chances, EventChances ifSound)
    {
        var failure = chances.Evaluate(diagram).True;
        var failureIfLost = chances.With(index, 1).Evaluate(diagram).True;
        var failureIfSound = ifSound.Evaluate(diagram).True;
        var bothFail = 0.0;
        foreach (var (weight, events) in chances.Joint.Cases(chances.Events))
        {
            var blockFails = weight * events[index];
            events[index] = 1;
            bothFail += blockFails * diagram.Probability(events);
        }

        var divisor = failure > 0 ? failure : double.NaN;
        return new Importance(
            index,
            chances.Events[index],
            Birnbaum: failureIfLost - failureIfSound,
            Criticality: (failure - failureIfSound) / divisor,
            Diagnosis: bothFail / divisor,
            AchievementWorth: failureIfLost / divisor,
            ReductionWorth: divisor / failureIfSound
        );
    }

    private static int MostCriticalFirst(Importance first, Importance second)
    {
        // Rounding to float keeps equal events in the order of the file, whatever their last bits.
        var order = ((float)second.Criticality).CompareTo((float)first.Criticality);
        return order != 0 ? order : first.Event - second.Event;
    }
}
