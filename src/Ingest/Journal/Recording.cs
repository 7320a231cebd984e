using System.Text.Json;
using Microsoft.Data.Sqlite;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Journal;

/// <summary>A starting state and the journal that follows it, from a data folder or an exported file.</summary>
internal abstract class Recording(string name) : IDisposable
{
    public string Name => name;

    public abstract Snapshot Start { get; }

    /// <summary>The share of the pages that has been read.</summary>
    public double Progress { get; protected set; }

    /// <summary>Turns the many ways in which stored bytes can be wrong into one message.</summary>
    public static T ReportingDamage<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new BadInputException(
                $"{name} is damaged: {error.Message.TrimEnd('.')}. Nothing in it was changed; use a backup.",
                error
            );
        }
    }

    /// <summary>Reads every entry from the start. It can be called more than once.</summary>
    public abstract IEnumerable<JournalEntry> Entries();

    public abstract void Dispose();

    private static bool IsDamage(Exception error) =>
        error is InvalidDataException or JsonException or NotSupportedException or EndOfStreamException
        || SqliteErrors.IsDamage(error as SqliteException);
}
