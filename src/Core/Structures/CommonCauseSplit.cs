using Sparewatch.Core.Models;

namespace Sparewatch.Core.Structures;

/// <summary>The elements that one common cause fails together. The members are indexes of elements.</summary>
internal sealed record CauseGroup(string Name, double Beta, int[] Members);

/// <summary>Splits elements' failures into independent events: their own failures, then the common causes.</summary>
/// <remarks>
/// This is the beta-factor model. A cause occurs with beta times the least failure probability in its group, so one
/// worn or failed block says nothing about the others.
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
        foreach (var (_, beta, members) in groups)
        {
            var common = beta;
            foreach (var member in members)
            {
                common = Math.Min(common, beta * elementFailure[member]);
            }

            foreach (var member in members)
            {
                events[member] = OwnFailure(elementFailure[member], common);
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
