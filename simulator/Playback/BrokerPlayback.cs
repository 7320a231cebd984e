using Sparewatch.Ingest.Mqtt;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Playback;

/// <summary>Plays a simulation to a broker. What is already past goes at once, and no report is ever sent before its own time.</summary>
internal sealed class BrokerPlayback(Simulation simulation, MqttTransport link, Action<string> warn)
{
    private static readonly TimeSpan Beat = TimeSpan.FromMilliseconds(50),
        Patience = TimeSpan.FromSeconds(10);

    public ReportFeed Reports { get; } = new();

    public Uplink Uplink { get; } = new(simulation, warn);

    /// <summary>Where the scenario must start so that, played from now at this speed, it ends on the wall clock's time.</summary>
    public static DateTime StartOf(Scenario scenario, double speed, DateTime now)
    {
        var start = now - scenario.Duration + ((scenario.Duration - (scenario.History ?? scenario.Duration)) / speed);
        return start.AddTicks(-(start.Ticks % TimeSpan.TicksPerSecond));
    }

    /// <summary>Runs up to the present without sending, as if the assets had been out of contact.</summary>
    public void SkipThePast(CancellationToken stop)
    {
        for (var until = DueBy(DateTime.UtcNow, 1); simulation.Now < until; stop.ThrowIfCancellationRequested())
        {
            new ReportFeed().Take(simulation, until);
        }
    }

    /// <param name="caughtUp">Called once the history has been sent.</param>
    /// <exception cref="IOException">The broker cannot be reached at the start, or keeps refusing a message. Later outages are waited out.</exception>
    public async Task RunAsync(double speed, Action caughtUp, CancellationToken stop)
    {
        using var ended = new CancellationTokenSource();
        link.Subscribe(Uplink.TopicFilters);
        var running = link.RunAsync(Uplink, ended.Token);
        try
        {
            for (
                var giveUp = DateTime.UtcNow + Patience;
                link.Status is { Ready: false, Reason: var reason };
                await Task.Delay(Beat, stop)
            )
            {
                if (DateTime.UtcNow > giveUp)
                {
                    throw new IOException(reason);
                }
            }

            await SendUntilAsync(DueBy(DateTime.UtcNow, speed), stop);
            caughtUp();
            while (simulation.Now < simulation.End)
            {
                await Task.Delay(Beat, stop);
                await SendUntilAsync(DueBy(DateTime.UtcNow, speed), stop);
            }
        }
        finally
        {
            await ended.CancelAsync();
            await running;
        }
    }

    private DateTime DueBy(DateTime now, double speed)
    {
        if (now >= simulation.End)
        {
            return simulation.End;
        }

        return simulation.End
            - TimeSpan.FromTicks((long)Math.Min((simulation.End - now).Ticks * speed, simulation.End.Ticks));
    }

    private async Task SendUntilAsync(DateTime time, CancellationToken stop)
    {
        do
        {
            Uplink.Obey(DateTime.UtcNow);
            await SendAsync([.. Messages.Of(Reports.Take(simulation, time))], stop);
        } while (simulation.Now < time);
    }

    /// <summary>Sends all again after a failure: every report has a time, so the monitor counts it once.</summary>
    private async Task SendAsync(InboundMessage[] messages, CancellationToken stop)
    {
        for (var (failures, refusals) = (0, 0); ; failures++)
        {
            var before = link.Status;
            try
            {
                await Task.WhenAll(
                    messages.Select(message =>
                        link.PublishAsync(message.Topic, message.Payload, retain: false, expiry: null, stop)
                    )
                );
                return;
            }
            catch (IOException error)
            {
                refusals = before.Ready && link.Status == before ? refusals + 1 : 0;
                if (refusals == 3)
                {
                    throw;
                }

                if (failures == 0)
                {
                    warn($"{error.Message.TrimEnd('.')}. Trying again.");
                }
            }

            await Task.Delay(10 * Beat, stop);
        }
    }
}
