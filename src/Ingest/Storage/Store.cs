using System.Buffers;
using Microsoft.Data.Sqlite;
using Sparewatch.Core.Primitives;
using SQLitePCL;

namespace Sparewatch.Ingest.Storage;

/// <summary>One connection to a data folder's SQLite file. Only one thread may use it at a time.</summary>
internal sealed class Store : IDisposable
{
    public const string FileName = "sparewatch.db";
    public const int FormatVersion = 2;

    /// <summary>The format of the top store in a folder of several shards. The shards' own have the one above.</summary>
    public const int ShardedFormatVersion = 3;

    /// <summary>"SpWt", in the file's header.</summary>
    private const int ApplicationId = 0x53705774;

    /// <summary>
    /// SQLite truncates its write-ahead log to this size, so that a burst does not hold disk for ever.
    /// </summary>
    private const int MaxIdleLogBytes = 64 << 20;

    // Times are .NET ticks in UTC. SQLite stores this text in the file, so its lines are not wrapped.
    private const string Schema = """
        CREATE TABLE journal (last INTEGER PRIMARY KEY, first INTEGER NOT NULL, page BLOB NOT NULL);
        CREATE TABLE snapshots (seq INTEGER PRIMARY KEY, clock INTEGER NOT NULL, kept INTEGER NOT NULL);
        CREATE TABLE snapshot_parts (seq INTEGER NOT NULL, part INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (seq, part));
        CREATE TABLE chunks (series INTEGER NOT NULL, first INTEGER NOT NULL, last INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (series, first));
        CREATE TABLE events (asset TEXT NOT NULL, time INTEGER NOT NULL, event TEXT NOT NULL, PRIMARY KEY (asset, time, event)) WITHOUT ROWID;
        CREATE TABLE changes (id INTEGER PRIMARY KEY AUTOINCREMENT, type TEXT NOT NULL, asset TEXT NOT NULL, time INTEGER NOT NULL, json TEXT NOT NULL);
        CREATE INDEX changes_by_asset ON changes (type, asset, time);
        CREATE TABLE alarms (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, asset TEXT NOT NULL, block TEXT, kind TEXT NOT NULL,
            severity INTEGER NOT NULL, raised INTEGER NOT NULL, open INTEGER NOT NULL, words TEXT NOT NULL, json TEXT NOT NULL);
        CREATE INDEX alarms_by_asset ON alarms (asset, number);
        CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, clock INTEGER NOT NULL, samples INTEGER NOT NULL, total INTEGER NOT NULL,
            page BLOB NOT NULL, expected BLOB NOT NULL);
        CREATE TABLE deliveries (id INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL, json TEXT NOT NULL);
        CREATE TABLE settings (name TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
        """;

    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _commands = [];
    private readonly Dictionary<string, sqlite3_stmt> _blobStatements = [];

    /// <summary>Null unless the store is written durably.</summary>
    private WalCopier? _walCopier;

    private Store(string folder, SqliteOpenMode mode)
    {
        Folder = folder;
        var options = new SqliteConnectionStringBuilder
        {
            DataSource = Path.Combine(folder, FileName),
            Mode = mode,
            Pooling = false,
        };
        _connection = new SqliteConnection(options.ToString());
        _connection.Open();
    }

    public string Folder { get; }

    /// <summary>The format that the folder is in. It is raised only together with all that the new one needs.</summary>
    public long Version => Number("PRAGMA user_version") ?? 0;

    /// <summary>The bytes in use. The file can be larger, since freed pages are reused, not returned.</summary>
    public long UsedBytes
    {
        get
        {
            var usedPages = Number("PRAGMA page_count") - Number("PRAGMA freelist_count");
            return (usedPages * Number("PRAGMA page_size")) ?? 0;
        }
    }

    public static BadInputException Missing(string folder) =>
        new($"{folder} is not a data folder: it has no {FileName}");

    /// <param name="name">What messages call it, if not by its folder.</param>
    /// <returns>Null when the folder holds no store yet.</returns>
    public static Store? OpenToRead(string folder, string? name = null)
    {
        if (!File.Exists(Path.Combine(folder, FileName)))
        {
            return null;
        }

        var store = new Store(folder, SqliteOpenMode.ReadOnly);
        try
        {
            store.CheckFormat(name ?? folder);
            return store;
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    /// <param name="durable">Whether a commit waits for the disk. A replay's scratch store need not.</param>
    public static Store OpenToWrite(string folder, bool durable)
    {
        var store = new Store(folder, SqliteOpenMode.ReadWrite);
        var synchronous = durable ? "FULL" : "OFF";
        store.Run(
            $"PRAGMA journal_mode = WAL; PRAGMA synchronous = {synchronous}; "
                + $"PRAGMA journal_size_limit = {MaxIdleLogBytes}"
        );
        if (durable)
        {
            store._walCopier = new WalCopier(store._connection);
        }

        return store;
    }

    /// <summary>Builds the store in a subfolder and moves it in, so that a crash leaves a good store or none.</summary>
    public static void Create(string folder, Action<Store> fill)
    {
        var draft = Path.Combine(folder, "new");
        if (File.Exists(Path.Combine(draft, FileName)))
        {
            File.Delete(Path.Combine(draft, FileName));
            File.Delete(Path.Combine(draft, FileName + "-journal"));
        }

        Directory.CreateDirectory(draft);
        using (var store = new Store(draft, SqliteOpenMode.ReadWriteCreate))
        {
            store.Commit(() =>
            {
                store.Run($"PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {FormatVersion}; {Schema}");
                fill(store);
            });
        }

        File.Move(Path.Combine(draft, FileName), Path.Combine(folder, FileName));
        Directory.Delete(draft);
    }

    /// <summary>Runs the writes in one transaction, and rolls it back if they fail.</summary>
    public void Commit(Action write)
    {
        _walCopier?.BeforeTransaction();
        Run("BEGIN IMMEDIATE");
        try
        {
            write();
            Run("COMMIT");
        }
        catch
        {
            // A full disk or an I/O error may have ended the transaction already.
            if (raw.sqlite3_get_autocommit(_connection.Handle) == 0)
            {
                Run("ROLLBACK");
            }

            throw;
        }
    }

    /// <summary>
    /// Commits without waiting for the disk, for writes that can be made again from the journal. A power cut may undo
    /// such a transaction, but only whole, and only if no later one has been synced.
    /// </summary>
    public void CommitUnsynced(Action write)
    {
        if (_walCopier is null)
        {
            Commit(write);
            return;
        }

        Run("PRAGMA synchronous = NORMAL");
        try
        {
            Commit(write);
        }
        finally
        {
            Run("PRAGMA synchronous = FULL");
        }
    }

    /// <summary>Inserts a row of numbers and a blob, in the order of the statement's question marks.</summary>
    /// <remarks>A checkpoint inserts a row for each channel, and this allocates nothing for it.</remarks>
    public void Insert(string sql, ReadOnlySpan<long> numbers, ReadOnlySpan<byte> blob)
    {
        var statement = PrepareForBlob(sql, numbers);
        try
        {
            Check(raw.sqlite3_bind_blob(statement, numbers.Length + 1, blob));
            Check(raw.sqlite3_step(statement));
        }
        finally
        {
            raw.sqlite3_reset(statement);
        }
    }

    /// <summary>Appends the blob that a query finds by one key, if it finds any.</summary>
    public void ReadBlob(string sql, long key, IBufferWriter<byte> destination)
    {
        var statement = PrepareForBlob(sql, [key]);
        try
        {
            Check(raw.sqlite3_step(statement));
            destination.Write(raw.sqlite3_column_blob(statement, 0));
        }
        finally
        {
            raw.sqlite3_reset(statement);
        }
    }

    /// <summary>Runs a statement whose parameters are $1, $2 and so on.</summary>
    /// <returns>The number of rows that it changed.</returns>
    public int Run(string sql, params ReadOnlySpan<object?> values) => Prepare(sql, values).ExecuteNonQuery();

    /// <summary>The first column of a query's first row, or null if there is none.</summary>
    public object? Value(string sql, params ReadOnlySpan<object?> values)
    {
        var value = Prepare(sql, values).ExecuteScalar();
        return value is DBNull ? null : value;
    }

    public long? Number(string sql, params ReadOnlySpan<object?> values) => (long?)Value(sql, values);

    public IEnumerable<T> Rows<T>(Func<SqliteDataReader, T> read, string sql, params object?[] values)
    {
        using var reader = Prepare(sql, values).ExecuteReader();
        while (reader.Read())
        {
            yield return read(reader);
        }
    }

    public object? Setting(string name) => Value("SELECT value FROM settings WHERE name = $1", name);

    public void Set(string name, object value) => Run("INSERT OR REPLACE INTO settings VALUES ($1, $2)", name, value);

    /// <summary>Replaces all that this store holds, in one transaction, so that open readers come to no harm.</summary>
    public void ReplaceWith(Store source) => source._connection.BackupDatabase(_connection);

    /// <summary>Makes a store in a new folder that holds what this connection sees, also within a transaction.</summary>
    public void CopyTo(string folder)
    {
        Directory.CreateDirectory(folder);
        using var copy = new Store(folder, SqliteOpenMode.ReadWriteCreate);
        copy.ReplaceWith(this);
    }

    public void Dispose()
    {
        _walCopier?.Dispose();
        foreach (var statement in _blobStatements.Values)
        {
            statement.Dispose();
        }

        foreach (var command in _commands.Values)
        {
            command.Dispose();
        }

        _connection.Dispose();
    }

    private void CheckFormat(string name)
    {
        if (Number("PRAGMA application_id") != ApplicationId)
        {
            throw new InvalidDataException("it is not a Sparewatch store");
        }

        var version = Version;
        if (version > ShardedFormatVersion)
        {
            throw new BadInputException(
                $"{name} has format version {version}, and this Sparewatch reads up to {ShardedFormatVersion}; "
                    + "upgrade it. Nothing in it was changed."
            );
        }
    }

    private void Check(int result) => SqliteException.ThrowExceptionForRC(result, _connection.Handle);

    private sqlite3_stmt PrepareForBlob(string sql, ReadOnlySpan<long> numbers)
    {
        if (!_blobStatements.TryGetValue(sql, out var statement))
        {
            Check(raw.sqlite3_prepare_v2(_connection.Handle, sql, out statement));
            _blobStatements[sql] = statement;
        }

        for (var index = 0; index < numbers.Length; index++)
        {
            Check(raw.sqlite3_bind_int64(statement, index + 1, numbers[index]));
        }

        return statement;
    }

    /// <summary>Binds values to a statement. Each statement is compiled once and cached.</summary>
    private SqliteCommand Prepare(string sql, ReadOnlySpan<object?> values)
    {
        if (!_commands.TryGetValue(sql, out var command))
        {
            command = _connection.CreateCommand();
            _commands[sql] = command;
            command.CommandText = sql;
            for (var number = 1; number <= values.Length; number++)
            {
                command.Parameters.Add(new SqliteParameter { ParameterName = $"${number}" });
            }
        }

        for (var index = 0; index < values.Length; index++)
        {
            var value = values[index] ?? DBNull.Value;
            command.Parameters[index].Value = value is DateTime time ? time.Ticks : value;
        }

        return command;
    }
}
