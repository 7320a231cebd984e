using System.Security.Cryptography;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>The running monitor, as the API, the console and the outputs see it.</summary>
internal sealed partial class LiveService : IAsyncDisposable
{
    private const string ModelFileSetting = "model_file",
        ClientIdSetting = "client_id",
        SessionSetting = "session_at";

    private readonly FileStream _lock;
    private readonly DurableEngine _ledger;
    private readonly MessageHandler _intake;
    private readonly ILogger _logger;

    private LiveService(FileStream folderLock, DurableEngine ledger, ServiceSettings settings, ILogger logger)
    {
        _lock = folderLock;
        _ledger = ledger;
        Settings = settings;
        _logger = logger;
        ledger.FillsOutbox = settings.Influx is not null;
        Link = settings.Broker is { } broker
            ? new ExternalBroker(WithSession(broker), logger)
            : new EmbeddedBroker(settings.Embedded, logger);
        _intake = new MessageHandler(ledger, Link, settings, logger);
        Reader = new MonitorReader(ledger, settings.Time);
        Faults = new FaultReporter(ledger, Link, Outputs, Reader);
        WriteLoop = new WriteLoop(ledger, _intake, Faults, settings, logger);
    }

    public ServiceSettings Settings { get; }

    public MqttTransport Link { get; }

    public WriteLoop WriteLoop { get; }

    public MonitorReader Reader { get; }

    public FaultReporter Faults { get; }

    /// <summary>Filled before the service starts.</summary>
    public List<Output> Outputs { get; } = [];

    /// <summary>Why input cannot get in, or null when it can.</summary>
    public string? NotReady =>
        WriteLoop.Fault ?? (Link.Status is { Ready: false } link ? link.Reason ?? "not subscribed" : null);

    public static LiveService Open(ServiceSettings settings, ILogger logger)
    {
        if (settings.Model is null && !File.Exists(Path.Combine(settings.Folder, Store.FileName)))
        {
            throw new BadInputException(
                $"{settings.Folder} holds no data yet, so give a model with --model. 'sparewatch init' drafts one."
            );
        }

        // A structure that is too large is refused before it is stored.
        _ = settings.Model is null ? null : new CompiledModel(settings.Model);
        var folderLock = FolderLock.Take(settings.Folder);
        DurableEngine? ledger = null;
        try
        {
            ledger = DurableEngine.Open(settings.Folder, () => Snapshot.Initial(settings.Model!.Text));
            NoteRestart(ledger, settings);
            AdoptModelFile(ledger, settings, logger);
            return new LiveService(folderLock, ledger, settings, logger);
        }
        catch
        {
            ledger?.Dispose();
            folderLock.Dispose();
            throw;
        }
    }

    /// <summary>The journal's thread.</summary>
    public void RunWriteLoop()
    {
        var pruner = new Pruner(_ledger.Store, Settings.Retention, [.. Outputs.Select(output => output.Name)]);
        WriteLoop.Run(new StoreMaintenance(_ledger, _intake.Door, pruner, Faults, _logger));
    }

    /// <summary>Notes that the broker now holds a session, so that finding none after a restart counts as a loss.</summary>
    public void NoteSession() => WriteLoop.WriteSoon(SessionSetting, store => store.Set(SessionSetting, Link.Address));

    /// <summary>Journals an operator's command and carries it out.</summary>
    /// <returns>Null once it is stored and done.</returns>
    /// <exception cref="IOException">The journal cannot be written.</exception>
    public async Task<CommandError?> ExecuteAsync(OperatorCommand command)
    {
        CommandError? refusal = null;
        await JournalAsync(door =>
        {
            refusal = _ledger.Engine.Monitor.Owns(command)
                ? CommandValidator.OfMonitorAlarm(command, _ledger.Applier.Clock)
                : CommandValidator.Of(command, _ledger.Engine.Find(command.Asset), _ledger.Applier.Clock);
            if (refusal is null)
            {
                door.Write(new CommandEntry(command));
                refusal = _ledger.Applier.LastRefusal;
            }
        });
        return refusal;
    }

    /// <summary>The same for a command on an alarm, whose asset is looked up.</summary>
    public Task<CommandError?> ExecuteAsync(
        OperatorAction action,
        string alarm,
        string by,
        string? note = null,
        DateTime? until = null
    ) =>
        ExecuteAsync(
            new OperatorCommand(
                action,
                Reader.Read(engine => engine.OpenAlarms.FirstOrDefault(open => open.Id == alarm)?.Asset) ?? "",
                by
            )
            {
                Alarm = alarm,
                Note = note,
                Until = until,
            }
        );

    /// <summary>Carries on under another model.</summary>
    /// <exception cref="BadInputException">Its structure is too large; nothing has changed.</exception>
    public async Task ReplaceModelAsync(AssetModel model, string by)
    {
        _ = new CompiledModel(model);
        await JournalAsync(door => door.Write(new ModelEntry(model.Text, by)));
        LogModelReplaced(_logger, InputCounters.Shortened(by));
    }

    public FeedHealth Health()
    {
        var (offsets, lastInput) = Reader.Read(engine =>
            (
                _intake.Offsets.Steady.ToList(),
                engine
                    .Assets.Where(asset => asset.State.LastDataTime is not null)
                    .Max(asset => (DateTime?)asset.State.LastInputAt)
            )
        );
        var reason = NotReady;
        return Reader.Query(store => new FeedHealth(
            reason is null,
            reason,
            Link.Address,
            Link.Status,
            WriteLoop.Waiting,
            lastInput,
            new StoreHealth(store.UsedBytes, Settings.Retention.Bytes, Pruner.Lost(store)),
            [.. Outputs.Select(output => output.Health(store))],
            offsets
        ));
    }

    public async ValueTask DisposeAsync()
    {
        await Link.DisposeAsync();
        Outputs.ForEach(output => output.Dispose());
        WriteLoop.Dispose();
        _ledger.Dispose();
        await _lock.DisposeAsync();
    }

    /// <summary>
    /// Comes before anything that moves the clock, or the assets would page for the service's own absence.
    /// </summary>
    private static void NoteRestart(DurableEngine ledger, ServiceSettings settings)
    {
        if (ledger.Applier.Clock == default)
        {
            return;
        }

        var door = new JournalWriter(ledger, settings.MaxAhead, (_, _) => { });
        door.Open(ledger.Applier.Clock);
        door.Write(new InterruptionEntry());
        door.Close();
    }

    /// <summary>The file's model takes over when the file has been edited. Otherwise a change made while running holds.</summary>
    private static void AdoptModelFile(DurableEngine ledger, ServiceSettings settings, ILogger logger)
    {
        if (settings.Model is not { Text: var text })
        {
            return;
        }

        var edited = text != (string?)ledger.Store.Setting(ModelFileSetting);
        var differs = text != ledger.Engine.Model.Text;
        if (edited && differs)
        {
            var door = new JournalWriter(ledger, settings.MaxAhead, (_, _) => { });
            door.Open(settings.Time.GetUtcNow().UtcDateTime);
            door.Write(new ModelEntry(text, "the model file"));
            door.Close();
            LogModelReplaced(logger, "the model file");
        }
        else if (differs)
        {
            LogModelKept(logger);
        }

        if (edited)
        {
            ledger.Commit(store => store.Set(ModelFileSetting, text));
        }
    }

    [LoggerMessage(LogLevel.Information, "The model was replaced by {By}.")]
    private static partial void LogModelReplaced(ILogger logger, string by);

    [LoggerMessage(
        LogLevel.Warning,
        "Carrying on with the model that was set while running; it differs from the file, which has not been edited since. GET /api/v1/model shows it."
    )]
    private static partial void LogModelKept(ILogger logger);

    private async Task JournalAsync(Action<JournalWriter> input) =>
        await (WriteLoop.Fault is { } fault ? throw new IOException(fault) : await WriteLoop.QueueAsync(input));

    private BrokerSettings WithSession(BrokerSettings broker)
    {
        if (broker.ClientId.Length == 0)
        {
            broker.ClientId = (string?)_ledger.Store.Setting(ClientIdSetting)
                ?? $"sparewatch-{RandomNumberGenerator.GetHexString(8, lowercase: true)}";
            _ledger.Store.Set(ClientIdSetting, broker.ClientId);
        }

        broker.SessionExpected = (string?)_ledger.Store.Setting(SessionSetting) == broker.Address;
        return broker;
    }
}
