namespace Sparewatch.Core.Planning.Allocation;

/// <summary>A choice of options for some blocks: one block's, or two smaller designs side by side.</summary>
/// <remarks>
/// Cost and mass are counted above the least that these blocks can have, so that a design for only some blocks can be
/// checked against the budget.
/// </remarks>
internal sealed class Design
{
    private readonly (int Block, BlockOption Option)? _choice;
    private readonly Design? _left;
    private readonly Design? _right;

    public Design(int block, BlockOption option, double extraCost, double extraMass)
    {
        _choice = (block, option);
        ExtraCost = extraCost;
        ExtraMass = extraMass;
    }

    public Design(Design left, Design right)
    {
        _left = left;
        _right = right;
        ExtraCost = left.ExtraCost + right.ExtraCost;
        ExtraMass = left.ExtraMass + right.ExtraMass;
    }

    public double ExtraCost { get; }

    public double ExtraMass { get; }

    /// <summary>The failure probability of the last subsystem that this design was evaluated for.</summary>
    public double Failure { get; set; }

    public void ForEachChoice(Action<int, BlockOption> visit)
    {
        if (_choice is var (block, option))
        {
            visit(block, option);
        }

        _left?.ForEachChoice(visit);
        _right?.ForEachChoice(visit);
    }
}
