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
    /// <summary>How many alarm numbers are tried on each side of the newest. The bound was only tuned.</summary>
    private const int MaxDriftAlarms = 500;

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

        var raised = asset.State.Alarms.RaisedCount;
        var firstNumber = Math.Max(1, raised - MaxDriftAlarms);
        var lastNumber = raised + MaxDriftAlarms;
        foreach (var raisedTogether in asset.Alarms.Open.Reverse().GroupBy(alarm => alarm.RaisedAt))
        {
            for (var number = firstNumber; number <= lastNumber; number++)
            {
                if (AssetClock.IdOf("alarm", number, raisedTogether.Key, asset.Id) == id)
                {
                    // Of the alarms of one instant, operators are shown the one that heads their group.
                    var head = raisedTogether.LastOrDefault(alarm => alarm.GroupedUnder is null);
                    return command with { Alarm = (head ?? raisedTogether.Last()).Id };
                }
            }
        }

        return command;
    }
}
