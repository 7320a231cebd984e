using Microsoft.Data.Sqlite;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Service;

/// <summary>Tries a write to a shard's store again and again while the disk is full or failing.</summary>
/// <param name="onFailure">Called with the cause after each failed try.</param>
internal sealed partial class StoreRetry(string folder, ILogger logger, Action<string>? onFailure = null)
{
    /// <summary>A failed write is tried again this often, so that input resumes soon after there is room.</summary>
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);

    private volatile string? _cause;
    private volatile bool _givesUp;

    /// <summary>Why the store cannot be written, as SQLite says it, or null when it can.</summary>
    public string? Cause => _cause;

    /// <summary>The same as a sentence that names the folder.</summary>
    public string? Fault => _cause is { } cause ? Describe(cause) : null;

    /// <summary>Makes the next failure throw an <see cref="IOException"/>, so that a stop does not wait for ever.</summary>
    public void GiveUp() => _givesUp = true;

    public void UntilWritten(Action write)
    {
        while (true)
        {
            try
            {
                write();
                break;
            }
            catch (SqliteException error) when (CanRecoverFrom(error))
            {
                if (_givesUp)
                {
                    throw new IOException(Describe(error.Message), error);
                }

                if (_cause is null)
                {
                    LogFault(logger, Describe(error.Message));
                }

                _cause = error.Message;
                onFailure?.Invoke(error.Message);
                Thread.Sleep(Interval);
            }
        }

        if (_cause is not null)
        {
            _cause = null;
            LogMended(logger);
        }
    }

    /// <summary>A full or failing disk can recover. A damaged store or a broken constraint cannot.</summary>
    private static bool CanRecoverFrom(SqliteException error) =>
        !SqliteErrors.IsDamage(error) && error.SqliteErrorCode != SQLitePCL.raw.SQLITE_CONSTRAINT;

    private string Describe(string cause) => $"The data folder {folder} cannot be written: {cause}";

    [LoggerMessage(LogLevel.Error, "{Fault} No input is taken or acknowledged until that is fixed.")]
    private static partial void LogFault(ILogger logger, string fault);

    [LoggerMessage(LogLevel.Information, "The data folder can be written again.")]
    private static partial void LogMended(ILogger logger);
}
