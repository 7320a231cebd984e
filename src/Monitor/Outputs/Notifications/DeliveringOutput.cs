using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>An output whose messages a receiver takes, refuses for good, or must be offered again.</summary>
internal abstract class DeliveringOutput(string name, ShardService service, ILogger logger)
    : Output(name, service, logger)
{
    /// <summary>Counts what was refused, and ends the step if the attempt failed.</summary>
    /// <param name="items">How many notifications or reports the message held.</param>
    /// <exception cref="IOException">The message should be tried again.</exception>
    protected void Conclude(SendResult attempt, int items)
    {
        if (attempt is { Result: DeliveryResult.Delivered, Cause: not null })
        {
            // Some recipients have it and some do not. That is counted, but the output is not stuck.
            CountRefused(items, sent: 2 * items, attempt.Cause);
            return;
        }

        CountRefused(attempt.Result == DeliveryResult.Refused ? items : 0, items, attempt.Cause);
        if (attempt.Result == DeliveryResult.Failed)
        {
            throw new IOException(attempt.Cause);
        }
    }
}
