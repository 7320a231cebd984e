using Sparewatch.Core.Models;

namespace Sparewatch.Core.Structures;

/// <summary>The elements that one common cause fails together. The members are indexes of elements.</summary>
/// <param name="Beta">The cause's probability, as a share of a member's.</param>
/// <param name="OwnShare">
/// The share with which a member fails alone. It is needed when several causes fail one element, as in the alpha-factor
/// model. Otherwise a member has what the cause leaves.
/// </param>
internal sealed record CauseGroup(string Name, double Beta, int[] Members, double? OwnShare = null);

/// <summary>Splits elements' failures into independent events: their own failures, then the common causes.</summary>
/// <remarks>
/// A cause occurs with beta times the least failure probability in its group, so one worn or failed block says nothing
/// about the others.
/// </remarks>
/// <param name="keepsTotals">
/// Whether an element stays exactly as likely to fail, as a block that is known to have failed must. Open-PSA only
/// subtracts the common share.
/// </param>
internal sealed class CommonCauseSplit(CauseGroup[] groups, bool keepsTotals)
{
    public IReadOnlyList<CauseGroup> Groups => groups;

    public static CommonCauseSplit Of(AssetModel model)
    {
        var indexOf = model.Blocks.Index().ToDictionary(block => block.Item.Id, block => block.Index);
        CauseGroup GroupOf(CommonCause cause) => new(cause.Id, cause.Beta, [.. cause.Blocks.Select(id => indexOf[id])]);
        return new CommonCauseSplit([.. model.CommonCauses.Select(GroupOf)], keepsTotals: true);
    }

    public void ToEvents(ReadOnlySpan<double> elementFailure, Span<double> events)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(elementFailure.Length, events.Length - groups.Length);
        elementFailure.CopyTo(events);
        var causeEvent = elementFailure.Length;
        foreach (var (_, beta, members, ownShare) in groups)
        {
            var common = beta;
            foreach (var member in members)
            {
                common = Math.Min(common, beta * elementFailure[member]);
            }

            foreach (var member in members)
            {
                var total = elementFailure[member];
                events[member] = ownShare is { } share ? share * total : OwnFailure(total, common);
            }

            events[causeEvent] = common;
            causeEvent++;
        }
    }

    private double OwnFailure(double total, double common)
    {
        if (common < 1)
        {
            return keepsTotals ? (total - common) / (1 - common) : total - common;
        }

        return 1;
    }
}
