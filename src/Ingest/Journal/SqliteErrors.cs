using Microsoft.Data.Sqlite;

namespace Sparewatch.Ingest.Journal;

/// <summary>Tells a damaged SQLite file from other errors, such as a full disk.</summary>
internal static class SqliteErrors
{
    public static bool IsDamage(SqliteException? error) =>
        error?.SqliteErrorCode is SQLitePCL.raw.SQLITE_CORRUPT or SQLitePCL.raw.SQLITE_NOTADB;
}
