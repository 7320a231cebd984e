using Sparewatch.Core.Models;

namespace Sparewatch.Core.Structures;

/// <summary>The elements, by their places, that one cause fails together.</summary>
internal sealed record CauseGroup(string Name, double Beta, int[] Members);

/// <summary>Splits elements' failure probabilities into independent events: their own failures, and then the common causes.</summary>
/// <remarks>A cause occurs with beta times the least failure probability in its group, so one worn or failed block says nothing about the others.</remarks>
/// <param name="keepsTotals">
/// Whether an element stays exactly as likely to fail, as a block known to have failed must. Open-PSA merely subtracts the common share.
/// </param>
internal sealed class CommonCauseSplit(CauseGroup[] groups, bool keepsTotals)
{
    public IReadOnlyList<CauseGroup> Groups => groups;

    public static CommonCauseSplit Of(AssetModel model)
    {
        var places = model.Blocks.Index().ToDictionary(block => block.Item.Id, block => block.Index);
        return new(
            [
                .. model.CommonCauses.Select(cause => new CauseGroup(
                    cause.Id,
                    cause.Beta,
                    [.. cause.Blocks.Select(id => places[id])]
                )),
            ],
            true
        );
    }

    public void ToEvents(ReadOnlySpan<double> elementFailure, Span<double> events)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(elementFailure.Length, events.Length - groups.Length);
        elementFailure.CopyTo(events);
        var at = elementFailure.Length;
        foreach (var (_, beta, members) in groups)
        {
            var common = beta;
            foreach (var member in members)
            {
                common = Math.Min(common, beta * elementFailure[member]);
            }

            foreach (var member in members)
            {
                events[member] = common < 1 ? (elementFailure[member] - common) / (keepsTotals ? 1 - common : 1) : 1;
            }

            events[at++] = common;
        }
    }
}
