namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

/// <summary>The real store of a mission, which hands out no spare that it does not have.</summary>
internal sealed class Stockroom(int count)
{
    private readonly Dictionary<string, int> _drawn = [];
    private int _taken;
    private int _restockings;

    /// <summary>The block's own units, and those that it has drawn.</summary>
    public int UnitsOf(BlockDesign block) => block.OwnUnits + _drawn.GetValueOrDefault(block.Id);

    /// <summary>Whether the block has the unit, after drawing it if need be.</summary>
    public bool TryFit(BlockDesign block, int unit)
    {
        if (unit == UnitsOf(block) && _taken < count)
        {
            _taken++;
            _drawn[block.Id] = _drawn.GetValueOrDefault(block.Id) + 1;
        }

        return unit < UnitsOf(block);
    }

    public bool TryRestock()
    {
        if (_restockings == Design.MostRestockings)
        {
            return false;
        }

        _restockings++;
        _taken = 0;
        return true;
    }
}
