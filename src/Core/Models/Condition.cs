namespace Sparewatch.Core.Models;

/// <summary>A Boolean statement about which blocks work.</summary>
/// <remarks>
/// A named part is one object wherever it is used, so a structure is a directed acyclic graph. Code that walks it must
/// track the conditions that it has visited.
/// </remarks>
internal abstract class Condition
{
    /// <summary>The name under <c>parts</c>, if it has one.</summary>
    public string? Name { get; set; }

    public virtual IReadOnlyList<Condition> Members => [];

    /// <summary>
    /// Lists this condition and all within it in post-order, once each. It uses its own stack, so deep nesting is safe.
    /// </summary>
    public IEnumerable<Condition> InPostOrder()
    {
        var seen = new HashSet<Condition>();
        var path = new Stack<(Condition Condition, int NextMember)>([(this, 0)]);
        while (path.TryPop(out var step))
        {
            if (step.NextMember == step.Condition.Members.Count)
            {
                yield return step.Condition;
                continue;
            }

            path.Push((step.Condition, step.NextMember + 1));
            var member = step.Condition.Members[step.NextMember];
            if (seen.Add(member))
            {
                path.Push((member, 0));
            }
        }
    }
}

/// <summary>True when one block works.</summary>
internal sealed class BlockWorks(string block) : Condition
{
    public string Block => block;
}

/// <summary>
/// True when at least <see cref="Count"/> members are true. The count is 1 for <c>any</c>, and every member for
/// <c>all</c>.
/// </summary>
internal sealed class AtLeast(int count, IReadOnlyList<Condition> of) : Condition
{
    public int Count => count;

    public IReadOnlyList<Condition> Of => of;

    public override IReadOnlyList<Condition> Members => of;
}

/// <summary>True when its one member is false.</summary>
internal sealed class Negation(Condition of) : Condition
{
    public override IReadOnlyList<Condition> Members => [of];
}
