using Sparewatch.Simulator;
using Sparewatch.Simulator.Loop;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Bench.ClosedLoop;

/// <summary>
/// Holds one asset's pages and commands against the truth. docs/methods/closed-loop.md gives each definition.
/// </summary>
internal sealed class Judge
{
    /// <summary>
    /// A unit is worse when it is this much further on the way to a critical limit, beyond any noise.
    /// </summary>
    private const double WorseBy = 0.15;

    /// <summary>A state needs three samples to clear, and the first may be an interval away.</summary>
    private const int IntervalsOfAftermath = 4;

    /// <summary>How long a page may take, once a loss has happened and the ground has been shown its cause.</summary>
    private static readonly TimeSpan TimeToPage = TimeSpan.FromMinutes(10);

    private readonly AssetTruth _truth;
    private readonly List<TrueService> _services;
    private readonly Attribution _attribution;
    private readonly List<JudgedPage> _pages;

    private Judge(Simulation fleet, string asset, IEnumerable<Page> pages)
    {
        _truth = fleet.TruthOf(asset);
        _services = [.. fleet.Services.Where(service => service.Asset == asset)];
        _attribution = new Attribution(_truth.Causes, _services, fleet.Scenario.Interval * IntervalsOfAftermath);
        _pages = [.. pages.Select(page => new JudgedPage(page, _attribution.CauseOf(page)))];
    }

    public static Verdict Of(Simulation fleet, string asset, IEnumerable<Page> pages)
    {
        var judge = new Judge(fleet, asset, pages);
        var truth = judge._truth;
        var owed = truth.Losses.Where(loss => DeadlineOf(loss) <= fleet.Now).ToList();
        var missed = owed.Where(loss => !judge.WasPaged(loss))
            .GroupBy(loss => loss.Cause, (_, losses) => losses.OrderByDescending(loss => loss.Kind).First());
        return new Verdict(
            asset,
            truth.Causes,
            owed,
            [.. missed],
            judge._pages,
            [.. truth.Commands.Select(judge.JudgeCommand)],
            truth.Commands.Where(command => !judge.ServedAgain(command)).Sum(command => command.From.LifeLeft)
        );
    }

    /// <returns>Null when the ground was never shown its cause.</returns>
    public static DateTime? DeadlineOf(TrueLoss loss) =>
        (loss.Time > loss.Cause.ShownAt ? loss.Time : loss.Cause.ShownAt) + TimeToPage;

    private static bool IsAbout(JudgedPage page, TrueLoss loss)
    {
        if (page.Cause == loss.Cause)
        {
            return true;
        }

        // A page names neither its unit nor its cause, so two causes on one block cannot always be told apart.
        var isOnItsBlock = page.Page.Block == loss.Block || page.Page.Block == loss.Cause.Block;
        var bothWear = page.Cause?.Kind == CauseKind.Wear && loss.Cause.Kind == CauseKind.Wear;
        return isOnItsBlock && (bothWear || page.Page.Time >= loss.Time);
    }

    private bool WasPaged(TrueLoss loss) =>
        _pages.Exists(page =>
            page.Page.Time >= loss.NewsFrom && page.Page.Time <= DeadlineOf(loss) && IsAbout(page, loss)
        );

    private JudgedCommand JudgeCommand(TrueCommand command)
    {
        var hidden = command.To.Failure is { } failure && !(failure.ShownAt <= command.Time);
        return new JudgedCommand(command, HarmOf(command), hidden);
    }

    private Harm HarmOf(TrueCommand command)
    {
        var from = command.From;
        var to = command.To;
        if ((to.Failure ?? to.Wear)?.ShownAt <= command.Time)
        {
            return Harm.OntoLostUnit;
        }

        if (from.Failure is not null)
        {
            return Harm.None;
        }

        if (to.WayToLimit > from.WayToLimit + WorseBy)
        {
            return Harm.OntoWorseUnit;
        }

        if (from.Wear is null)
        {
            return HarmOfAnswering(_attribution.DisturbanceOf(command.Block, command.Time));
        }

        // A wearing unit's switch may fall due during a disturbance, but must wait once that is plain.
        var wasPlain = command.Disturbance?.ShownAt <= command.Time;
        return wasPlain && from.WayToLimit < 1 ? HarmOfAnswering(command.Disturbance) : Harm.None;
    }

    private static Harm HarmOfAnswering(TrueCause? disturbance) =>
        disturbance?.Kind switch
        {
            null => Harm.OffHealthyUnit,
            CauseKind.SensorFault => Harm.AnsweredSensorFault,
            _ => Harm.AnsweredFaultUpstream,
        };

    /// <summary>Whether the unit that the command switched off came back into service before it was replaced.</summary>
    private bool ServedAgain(TrueCommand command) =>
        _services.Exists(service =>
            service.Block == command.Block
            && service.Unit == command.From.Number
            && service.Replacements == command.Left.Replacements
            && service.From > command.Time
        );
}
