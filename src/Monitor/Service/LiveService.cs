using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>The running monitor, as the API, the console and the outputs see it.</summary>
internal sealed partial class LiveService(
    ServiceSettings settings,
    DurableEngine durableEngine,
    MqttTransport link,
    MessageHandler messageHandler,
    WriteLoop writeLoop,
    [FromKeyedServices(MonitorReader.LiveKey)] MonitorReader reader,
    OutputRegistry outputs,
    ILogger<LiveService> logger
)
{
    public ServiceSettings Settings => settings;

    public MqttTransport Link => link;

    public WriteLoop WriteLoop => writeLoop;

    public MonitorReader Reader => reader;

    public IReadOnlyList<Output> Outputs => outputs.All;

    /// <summary>Why input cannot get in, or null when it can.</summary>
    public string? NotReadyReason
    {
        get
        {
            if (writeLoop.Fault is { } fault)
            {
                return fault;
            }

            var status = link.Status;
            if (status.Ready)
            {
                return null;
            }

            return status.Reason ?? "not subscribed";
        }
    }

    /// <summary>Journals an operator's command and carries it out.</summary>
    /// <returns>Why the command was refused, or null once it is stored and done.</returns>
    /// <exception cref="IOException">The journal cannot be written.</exception>
    public async Task<CommandError?> ExecuteAsync(OperatorCommand command)
    {
        CommandError? error = null;
        await JournalAsync(writer =>
        {
            error = Validate(command);
            if (error is null)
            {
                writer.Write(new CommandEntry(command));
                error = durableEngine.Applier.LastCommandError;
            }
        });
        return error;
    }

    /// <summary>Journals and carries out a command on an alarm, after looking up the alarm's asset.</summary>
    public Task<CommandError?> ExecuteAsync(
        OperatorAction action,
        string alarm,
        string by,
        string? note = null,
        DateTime? until = null
    )
    {
        var asset = reader.Read(engine => engine.OpenAlarms.FirstOrDefault(open => open.Id == alarm)?.Asset);
        var command = new OperatorCommand(action, asset ?? "", by)
        {
            Alarm = alarm,
            Note = note,
            Until = until,
        };
        return ExecuteAsync(command);
    }

    /// <summary>Journals a model in place of the only one or, among several, of the one with its name.</summary>
    public Task ReplaceModelAsync(AssetModel model, string by) => ChangeModelsAsync(now => now.Updated(model), by);

    /// <summary>Journals other models, and carries on under them.</summary>
    /// <param name="change">Makes them from those in force. It is called again if somebody else was quicker.</param>
    /// <exception cref="Core.Primitives.BadInputException">They cannot run; nothing has changed.</exception>
    public async Task ChangeModelsAsync(Func<ModelSet, ModelSet> change, string by)
    {
        var isWritten = false;
        while (!isWritten)
        {
            var before = reader.Models;
            var after = change(before);
            reader.Read(engine => engine.Assets.Select(asset => asset.Id).ToList()).ForEach(after.ThrowIfAmbiguous);

            // Compiling refuses a structure that is too large, before it is stored.
            _ = new CompiledModelSet(after);
            await JournalAsync(writer =>
            {
                isWritten = reader.Models == before;
                if (isWritten)
                {
                    writer.Write(new ModelEntry(after.Text, by));
                }
            });
        }

        var shortName = InputCounters.Shorten(by);
        LogModelReplaced(logger, shortName);
    }

    public FeedHealth Health()
    {
        // The write loop changes the offsets too, so they are read under the engine's lock.
        var (offsets, lastInput) = reader.Read(engine => (messageHandler.Offsets.Steady.ToList(), LastInputOf(engine)));
        var reason = NotReadyReason;
        return reader.Query(store => new FeedHealth(
            Ready: reason is null,
            reason,
            link.Address,
            link.Status,
            writeLoop.Waiting,
            lastInput,
            new StoreHealth(store.UsedBytes, settings.Retention.Bytes, Pruner.RemovedUnsent(store)),
            [.. Outputs.Select(output => output.Health(store))],
            offsets
        )
        {
            BrokerWarnings = link.Warnings,
        });
    }

    private static DateTime? LastInputOf(FleetEngine engine)
    {
        var assetsWithData = engine.Assets.Where(asset => asset.State.LastDataTime is not null);
        return assetsWithData.Max(asset => (DateTime?)asset.State.LastInputAt);
    }

    private CommandError? Validate(OperatorCommand command)
    {
        var engine = durableEngine.Engine;
        var now = durableEngine.Applier.Clock;
        if (engine.Monitor.Owns(command))
        {
            return CommandValidator.CheckOnMonitorAlarm(command, now);
        }

        return CommandValidator.Check(command, engine.Find(command.Asset), now);
    }

    /// <summary>Runs the action on the write loop, and waits until what it wrote is stored.</summary>
    private async Task JournalAsync(Action<JournalWriter> write)
    {
        if (writeLoop.Fault is { } fault)
        {
            throw new IOException(fault);
        }

        var stored = await writeLoop.QueueAsync(write);
        await stored;
    }

    [LoggerMessage(LogLevel.Information, "A new model is in force. It came from {By}.")]
    private static partial void LogModelReplaced(ILogger logger, string by);
}
