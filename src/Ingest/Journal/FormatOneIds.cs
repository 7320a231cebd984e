using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Journal;

/// <summary>Finds the alarm that an acknowledgement or a shelf in a journal of format 1 was for.</summary>
/// <remarks>
/// An id is a hash of the alarm's time and its number among the asset's alarms. Today's engine raises a few more or
/// fewer, so the same alarm can have another number, and trying the numbers nearby finds its time.
/// </remarks>
internal static class FormatOneIds
{
    private const int MaxDrift = 500;

    public static OperatorCommand Translate(OperatorCommand command, FleetEngine engine)
    {
        if (!engine.State.HasFormatOneIds || command.Alarm is not { } id || engine.Find(command.Asset) is not { } asset)
        {
            return command;
        }

        if (asset.Alarms.Find(id) is { GroupedUnder: null })
        {
            return command;
        }

        var raised = asset.State.Alarms.Raised;
        foreach (var instant in asset.Alarms.Open.Reverse().GroupBy(alarm => alarm.RaisedAt))
        {
            for (var number = Math.Max(1, raised - MaxDrift); number <= raised + MaxDrift; number++)
            {
                // Of the alarms of one instant, the one that heads their group is the one that operators are shown.
                if (AssetClock.IdOf("alarm", number, instant.Key, asset.Id) == id)
                {
                    return command with
                    {
                        Alarm = (instant.LastOrDefault(alarm => alarm.GroupedUnder is null) ?? instant.Last()).Id,
                    };
                }
            }
        }

        return command;
    }
}
