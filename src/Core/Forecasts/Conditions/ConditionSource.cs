using System.Runtime.CompilerServices;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Conditions;

/// <summary>One condition of a parameter: where its samples are, and for how long one of them holds.</summary>
internal sealed record ConditionSource(string Channel, ConditionTrack Track, TimeSpan StaleAfter, bool IsSentOnChange)
{
    private static readonly ConditionalWeakTable<AssetModel, ILookup<string, TimeSpan>> StaleAfterByChannel = [];

    /// <summary>
    /// Lists the conditions of each of a unit's parameters, or returns null if none has any.
    /// A condition that is a parameter with a longer <c>stale_after</c> is one that is sent only when it changes.
    /// </summary>
    public static ConditionSource[][]? ByParameter(
        AssetModel model,
        Block block,
        int unit,
        Func<string, ConditionTrack> findTrack
    )
    {
        if (block.Parameters.All(parameter => parameter.Conditions.Count == 0))
        {
            return null;
        }

        var staleAfter = StaleAfterByChannel.GetValue(model, _ =>
            model.Parameters.ToLookup(each => each.Channel, each => each.StaleAfter)
        );
        return [.. block.Parameters.Select(SourcesOf)];

        ConditionSource[] SourcesOf(Parameter parameter) =>
            [.. parameter.Conditions.Select(name => SourceOf(block.ChannelOf(unit, name), parameter))];

        ConditionSource SourceOf(string channel, Parameter parameter)
        {
            var holdsFor = staleAfter[channel].DefaultIfEmpty(parameter.StaleAfter).Max();
            return new(channel, findTrack(channel), holdsFor, IsSentOnChange: holdsFor > parameter.StaleAfter);
        }
    }

    /// <summary>Writes the value of each condition at a time.</summary>
    /// <returns>The first condition whose value is not known, or null if all are.</returns>
    public static ConditionSource? Read(
        ReadOnlySpan<ConditionSource> sources,
        DateTime time,
        out ConditionValues values
    )
    {
        values = default;
        for (var i = 0; i < sources.Length; i++)
        {
            if (sources[i].Track.ValueAt(time, sources[i].StaleAfter, sources[i].IsSentOnChange) is not { } value)
            {
                return sources[i];
            }

            values[i] = value;
        }

        return null;
    }
}
