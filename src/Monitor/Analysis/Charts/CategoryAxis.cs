namespace Sparewatch.Monitor.Analysis.Charts;

/// <summary>An axis with a name at each of the values 0, 1, 2 and so on.</summary>
internal sealed class CategoryAxis : Axis
{
    // A category reaches half a step to each side, and a little more keeps its bars off the frame.
    private const double MarginSteps = 0.6;

    private readonly List<Tick> _ticks;

    public CategoryAxis(IEnumerable<string> names)
    {
        _ticks = [.. names.Select((name, index) => new Tick(index, name))];
        Low = -MarginSteps;
        High = _ticks.Count - 1 + MarginSteps;
    }

    public override IReadOnlyList<Tick> Ticks() => _ticks;

    protected override double Scale(double value) => value;
}
