using Sparewatch.Simulator.Loop;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Bench.ClosedLoop;

internal enum Harm
{
    None,
    OntoLostUnit,
    OntoWorseUnit,
    AnsweredFaultUpstream,
    AnsweredSensorFault,
    OffHealthyUnit,
}

/// <param name="Cause">Null for a false page.</param>
internal sealed record JudgedPage(Page Page, TrueCause? Cause);

/// <param name="OntoHiddenFailure">Whether its unit had failed with nothing to show for it, which is no harm.</param>
internal sealed record JudgedCommand(TrueCommand Command, Harm Harm, bool OntoHiddenFailure);

/// <summary>How a monitor did on one asset.</summary>
/// <param name="Owed">The losses that had to page.</param>
/// <param name="Missed">For each cause with a loss that did not page, the gravest such loss.</param>
/// <param name="LivesThrownAway">The life left in the units that commands took out of service, in whole lives.</param>
internal sealed record Verdict(
    string Asset,
    IReadOnlyList<TrueCause> Causes,
    IReadOnlyList<TrueLoss> Owed,
    IReadOnlyList<TrueLoss> Missed,
    IReadOnlyList<JudgedPage> Pages,
    IReadOnlyList<JudgedCommand> Commands,
    double LivesThrownAway
)
{
    /// <summary>
    /// The causes that paged or had to. One that rightly passed in silence must not flatter the ratio.
    /// </summary>
    public IEnumerable<TrueCause> CountedCauses =>
        Pages.Select(page => page.Cause).OfType<TrueCause>().Union(Owed.Select(loss => loss.Cause));
}
