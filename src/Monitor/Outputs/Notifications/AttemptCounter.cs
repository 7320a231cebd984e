namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Numbers the attempts to send a message. The count starts again after any that did not fail.</summary>
internal sealed class AttemptCounter
{
    private int _failuresInARow;

    /// <summary>Of a run of failures, only the 1st, 2nd, 4th and so on go into the delivery log.</summary>
    public static bool IsLoggedFailure(int attemptNumber) => int.IsPow2(attemptNumber);

    /// <returns>Which attempt this was, from 1.</returns>
    public int Count(DeliveryResult result)
    {
        var number = _failuresInARow + 1;
        _failuresInARow = result == DeliveryResult.Failed ? number : 0;
        return number;
    }
}
