using Microsoft.Data.Sqlite;

namespace Sparewatch.Ingest.Journal;

internal static class SqliteErrors
{
    public static bool IsDamage(SqliteException? error) =>
        error?.SqliteErrorCode is SQLitePCL.raw.SQLITE_CORRUPT or SQLitePCL.raw.SQLITE_NOTADB;
}
