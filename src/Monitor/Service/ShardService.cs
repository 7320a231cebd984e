using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>Runs the write loop and the outputs of a shard that this process owns.</summary>
internal sealed partial class ShardService : IDisposable
{
    /// <summary>Outputs get this long to catch up at a stop. What is left goes out after the next start.</summary>
    private static readonly TimeSpan MaxCatchUpTime = TimeSpan.FromSeconds(5);

    /// <summary>A loss is over at once, but counts as a fault this long, so that the first shard hears of it.</summary>
    private static readonly TimeSpan DataLossFaultTime = TimeSpan.FromSeconds(3);

    private readonly ShardServiceFactory _factory;
    private readonly DurableEngine _durableEngine;
    private readonly BatchHandler _handler;
    private readonly ILogger _logger;
    private volatile DataLoss? _dataLoss;

    public ShardService(ShardReader reader, MqttTransport link, IShardHost host, ShardServiceFactory factory)
    {
        var loggers = factory.Loggers;
        _factory = factory;
        _durableEngine = reader.DurableEngine;
        _logger = loggers.CreateLogger<ShardService>();
        _handler = new BatchHandler(_durableEngine, Settings, loggers.CreateLogger<BatchHandler>());
        Reader = reader;
        Link = link;
        Host = host;
        FaultReporter = new FaultReporter(reader, host);
        var sync = new ShardSync(reader, factory.Fleet);
        WriteLoop = new WriteLoop(reader, _handler, FaultReporter, sync, loggers.CreateLogger<WriteLoop>());
        WriteLoop.ChangesStored += Changed.Raise;
        WriteLoop.ChangesStored += factory.Changed.Raise;
        _durableEngine.FillsOutbox = Settings.Influx is not null;
        JournalInterruption();
    }

    public ServiceSettings Settings => _factory.Settings;

    public ShardReader Reader { get; }

    public MqttTransport Link { get; }

    public IShardHost Host { get; }

    public FaultReporter FaultReporter { get; }

    public WriteLoop WriteLoop { get; }

    /// <summary>Signalled after each commit that stored changes.</summary>
    public Signal Changed { get; } = new();

    /// <summary>The outputs need this service, so they are made after it.</summary>
    public IReadOnlyList<Output> Outputs { get; set; } = [];

    /// <summary>Outputs ask this before each step. In a cluster it is false once another node may own the shard.</summary>
    public Func<bool> IsStillOwner { get; set; } = () => true;

    /// <summary>Why this shard can take no input, or null when it can.</summary>
    public string? NotReadyReason
    {
        get
        {
            var status = Link.Status;
            var linkFault = status.Ready ? null : status.Reason ?? "not subscribed";
            return WriteLoop.Fault ?? linkFault;
        }
    }

    /// <summary>Whether input waits for this shard's disk or, if it is the first, for the broker.</summary>
    public bool HoldsUpInput => WriteLoop.Retry.Cause is not null || (Reader.Place.IsFirst && !Link.IsReceiving);

    /// <summary>Ends the outputs first, since they need the write loop to store their last cursors.</summary>
    /// <param name="stop">Ends the service in good order. Stop the input before.</param>
    /// <param name="abandon">Ends the outputs at once.</param>
    public async Task RunAsync(CancellationToken stop, CancellationToken abandon)
    {
        using var finishOutputs = new CancellationTokenSource();
        using var abandonOutputs = CancellationTokenSource.CreateLinkedTokenSource(abandon);
        var maintenance = _factory.CreateMaintenance(Reader, [.. Outputs.Select(output => output.Name)]);
        maintenance.Pruned += cut => _handler.Writer.PrunedBefore = cut;
        maintenance.RemovedUnsent += NoteDataLoss;
        var writing = Task.Factory.StartNew(
            () => WriteLoop.Run(maintenance),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        var sending = RunOutputsAsync(finishOutputs.Token, abandonOutputs.Token);

        await writing.WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        LogStopping(_logger, "the outputs");
        abandonOutputs.CancelAfter(MaxCatchUpTime);
        await finishOutputs.CancelAsync();
        await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        LogStopping(_logger, "the write loop");
        WriteLoop.Stop();
        await Task.WhenAll(writing, sending);
    }

    /// <returns>A task that ends when all the batches are stored.</returns>
    public Task StoreAsync(IEnumerable<InputBatch> batches)
    {
        var stored = new List<Task>();
        foreach (var batch in batches)
        {
            var acknowledger = new AwaitableAcknowledger();
            WriteLoop.Post(batch, acknowledger);
            stored.Add(acknowledger.Task);
        }

        return Task.WhenAll(stored);
    }

    /// <summary>Journals a request and carries it out.</summary>
    /// <param name="request">An operator's command, or a change of model.</param>
    /// <returns>Why the request was refused, or null once it is stored and done.</returns>
    /// <exception cref="IOException">The journal cannot be written.</exception>
    public async Task<CommandError?> ExecuteAsync(EntryPayload request)
    {
        if (WriteLoop.Fault is { } fault)
        {
            throw new IOException(fault);
        }

        CommandError? error = null;
        var stored = await WriteLoop.QueueAsync(writer => error = Execute(request, writer));
        await stored;
        return error;
    }

    /// <summary>Lists what this shard finds wrong with the link, its disk and its outputs.</summary>
    public IEnumerable<MonitorFault> Faults()
    {
        if (Link.Status is { Ready: false } status)
        {
            var cause = status.Reason?.Replace($"{Link.Address}: ", "") ?? "not subscribed";
            yield return MonitorFault.Of(AlarmKind.LinkDown, Link.Address, cause);
        }

        if (WriteLoop.Retry.Cause is { } diskCause)
        {
            yield return MonitorFault.Of(AlarmKind.DiskFull, Reader.Folder, diskCause);
        }

        foreach (var output in Outputs)
        {
            if (output.Fault is { } cause)
            {
                yield return MonitorFault.Of(AlarmKind.OutputStuck, output.Name, cause);
            }

            if (output.RefusedPublish is { } refusal)
            {
                yield return MonitorFault.Of(AlarmKind.PublishRefused, Link.Address, refusal);
            }
        }

        if (_dataLoss is { } loss && Stopwatch.GetElapsedTime(loss.Timestamp) < DataLossFaultTime)
        {
            yield return loss.Fault;
        }
    }

    public ShardHealth Health()
    {
        // The write loop changes the offsets too, so they are read under the engine's lock.
        var offsets = Reader.Read(_ => _handler.Offsets.Steady.ToList());
        return Reader.Query(store => new ShardHealth(
            Reader.Place.Index,
            Link.Status,
            Link.Warnings,
            WriteLoop.Waiting,
            store.UsedBytes,
            Pruner.RemovedUnsent(store),
            [.. Outputs.Select(output => output.Health(store))],
            offsets
        ));
    }

    public void Dispose()
    {
        foreach (var output in Outputs)
        {
            output.Dispose();
        }

        WriteLoop.Dispose();
        Reader.UnstoredAlarm = null;
    }

    /// <summary>This must precede whatever moves the clock, or assets would page for the service's absence.</summary>
    private void JournalInterruption()
    {
        lock (_durableEngine.SyncRoot)
        {
            if (_durableEngine.Applier.Clock != default)
            {
                _handler.Writer.WriteGroup(_durableEngine.Applier.Clock, [new InterruptionEntry()]);
            }
        }
    }

    private CommandError? Execute(EntryPayload request, JournalWriter writer)
    {
        if (
            request is ModelEntry { Revision: { } revision }
            && revision != _durableEngine.Engine.State.ModelRevision + 1
        )
        {
            return new CommandError("the models have changed meanwhile");
        }

        if (request is not CommandEntry { Command: var command })
        {
            writer.Write(request);
            return null;
        }

        if (Validate(command) is { } error)
        {
            return error;
        }

        writer.Write(request);
        return _durableEngine.Applier.LastCommandError;
    }

    private CommandError? Validate(OperatorCommand command)
    {
        var engine = _durableEngine.Engine;
        var now = _durableEngine.Applier.Clock;
        if (engine.Monitor.Owns(command))
        {
            return CommandValidator.CheckOnMonitorAlarm(command, now);
        }

        return CommandValidator.Check(command, engine.Find(command.Asset), now);
    }

    /// <param name="lost">The total over the life of the store.</param>
    private void NoteDataLoss(Unsent lost)
    {
        var amounts = $"{DisplayText.Count(lost.Samples, "sample")} and {DisplayText.Count(lost.Changes, "change")}";
        var cause = $"so far {amounts} were removed before an output had sent them";
        _dataLoss = new DataLoss(MonitorFault.Of(AlarmKind.DataLost, Reader.Folder, cause), Stopwatch.GetTimestamp());
    }

    private Task RunOutputsAsync(CancellationToken finish, CancellationToken abandon) =>
        Task.WhenAll(
            Outputs.Select(output => Task.Run(() => output.RunAsync(finish, abandon), CancellationToken.None))
        );

    [LoggerMessage(LogLevel.Debug, "Stopping {Part}.")]
    private static partial void LogStopping(ILogger logger, string part);

    private sealed record DataLoss(MonitorFault Fault, long Timestamp);
}
