using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>
/// What the rules mean for a store. It counts the stock from the input, and compares it with each frame.
/// </summary>
internal sealed class SparesAreShared(Run run, Findings findings)
{
    public const string Stock = "each sharer is offered the spares that nobody has drawn";
    public const string Restocked = "a store that is restocked is full again";
    public const string OwnFirst = "no spare is named while the block has a sound reserve of its own";
    public const string NeverOverdrawn = "no more blocks are commanded to a spare than there are spares";
    public const string OnePage = "the draw that leaves other blocks no reserve is one page";

    public static readonly string[] Claims = [Stock, Restocked, OwnFirst, NeverOverdrawn, OnePage];

    private readonly Evidence _evidence = new(run);
    private readonly List<BlockDesign> _sharers = run.Design.Blocks.FindAll(block => block.Spares > 0);

    private readonly List<DateTime> _restockings =
    [
        .. run
            .Inputs.OfType<EventInput>()
            .Where(input => input.Event.Block == Design.Store)
            .Select(input => input.Arrival),
    ];

    public static bool IsOfStore(AlarmChange page) => page.Alarm is { Kind: AlarmKind.ReserveLost, Unit: null };

    public void Judge()
    {
        foreach (var (before, frame) in run.Frames.Zip(run.Frames.Skip(1)))
        {
            var stock = StockAt(frame.Time);
            JudgeOffers(frame, stock, stock > StockAt(before.Time) ? Restocked : Stock);
            JudgeCommands(frame, stock);
            if (stock == 0 && StockAt(before.Time) > 0)
            {
                JudgeLastDraw(before, frame);
            }
        }
    }

    private int StockAt(DateTime time)
    {
        var restocked = _restockings.LastOrDefault(restocking => restocking <= time);
        var drawn = _sharers.Sum(block => _evidence.FittedUnits(block, time) - _evidence.FittedUnits(block, restocked));
        return run.Design.StoreCount - drawn;
    }

    private void JudgeOffers(Frame frame, int stock, string claim)
    {
        foreach (var block in _sharers)
        {
            var status = frame.Of(block);
            var fitted = _evidence.FittedUnits(block, frame.Time);
            var isOffered = status.Units.Count == fitted + stock && frame.Status.Stores[0].Stock == stock;
            findings.Expect(isOffered, claim, frame.Time, block);

            var hasSoundReserve = Enumerable
                .Range(0, fitted)
                .Any(unit =>
                    unit != status.ActiveUnit && new UnitEvidence(_evidence, block, unit, frame.Time).IsSpotless
                );
            if (hasSoundReserve && stock > 0)
            {
                findings.Expect(status.NextUnit < fitted, OwnFirst, frame.Time, block);
            }
        }
    }

    private void JudgeCommands(Frame frame, int stock)
    {
        bool IsSpare(BlockDesign block, int? unit) => unit >= _evidence.FittedUnits(block, frame.Time);

        var commanded = _sharers.Count(block => IsSpare(block, frame.Of(block).Command?.Unit));
        var isContested = stock > 0 && _sharers.Count(block => frame.Of(block).SwitchDue) > stock;
        if (isContested || commanded > stock)
        {
            findings.Expect(commanded <= stock, NeverOverdrawn, frame.Time, $"{commanded} for {stock}");
        }
    }

    private void JudgeLastDraw(Frame before, Frame frame)
    {
        var isAnyStripped = _sharers.Exists(block =>
            frame.Of(block).ReservesLeft == 0 && frame.Of(block).ActiveUnit == before.Of(block).ActiveUnit
        );
        var pages = run.PagesBetween(frame.Time, frame.Time).Count(IsOfStore);
        if (isAnyStripped || pages > 0)
        {
            findings.Expect(isAnyStripped && pages == 1, OnePage, frame.Time, $"{pages} pages");
        }
    }
}
