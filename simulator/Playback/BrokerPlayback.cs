using Sparewatch.Ingest.Mqtt;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Playback;

/// <summary>Plays a simulation to a broker.</summary>
/// <remarks>Reports that are already past go at once, and no report is ever sent before its own time.</remarks>
internal sealed class BrokerPlayback(Simulation simulation, MqttTransport link, Action<string> warn)
{
    /// <summary>After this many refusals in a row on a connection that stays up, another try will not help.</summary>
    private const int MaxRefusals = 3;

    /// <summary>How often the playback sends what is due, or looks whether it is connected. It is only tuned.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>The pause before a failed send is tried again. It is only tuned.</summary>
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    /// <summary>A broker that does not answer within this time at the start is reported as unreachable.</summary>
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);

    public ReportFeed Reports { get; } = new();

    public Uplink Uplink { get; } = new(simulation, warn);

    /// <summary>
    /// The whole second at which the scenario must start so that, played from now at this speed, it ends on the wall
    /// clock's time.
    /// </summary>
    public static DateTime StartOf(Scenario scenario, double speed, DateTime now)
    {
        var livePart = scenario.Duration - (scenario.History ?? scenario.Duration);
        var start = now - scenario.Duration + (livePart / speed);
        return start.AddTicks(-(start.Ticks % TimeSpan.TicksPerSecond));
    }

    /// <summary>Runs up to the present without sending, as if the assets had been out of contact.</summary>
    public void SkipToPresent(CancellationToken stop)
    {
        var until = DueBy(DateTime.UtcNow, speed: 1);
        while (simulation.Now < until)
        {
            new ReportFeed().Take(simulation, until);
            stop.ThrowIfCancellationRequested();
        }
    }

    /// <param name="caughtUp">Called once the history has been sent.</param>
    /// <exception cref="IOException">
    /// The broker cannot be reached at the start, or keeps refusing a message. Later outages are waited out.
    /// </exception>
    public async Task RunAsync(double speed, Action caughtUp, CancellationToken stop)
    {
        using var ended = new CancellationTokenSource();
        link.Subscribe(Uplink.TopicFilters);
        var running = link.RunAsync(Uplink, ended.Token);
        try
        {
            await WaitForBrokerAsync(stop);
            await SendUntilAsync(DueBy(DateTime.UtcNow, speed), stop);
            caughtUp();
            while (simulation.Now < simulation.End)
            {
                await Task.Delay(PollInterval, stop);
                await SendUntilAsync(DueBy(DateTime.UtcNow, speed), stop);
            }
        }
        finally
        {
            await ended.CancelAsync();
            await running;
        }
    }

    private async Task WaitForBrokerAsync(CancellationToken stop)
    {
        var giveUpAt = DateTime.UtcNow + ConnectTimeout;
        while (link.Status is { Ready: false } status)
        {
            if (DateTime.UtcNow > giveUpAt)
            {
                throw new IOException(status.Reason);
            }

            await Task.Delay(PollInterval, stop);
        }
    }

    /// <summary>The simulated time that is due at a wall clock time. The two meet at the scenario's end.</summary>
    private DateTime DueBy(DateTime now, double speed)
    {
        if (now >= simulation.End)
        {
            return simulation.End;
        }

        // The cap keeps a high speed from reaching back past the start of the calendar.
        var simulatedTicksLeft = Math.Min((simulation.End - now).Ticks * speed, simulation.End.Ticks);
        return simulation.End - TimeSpan.FromTicks((long)simulatedTicksLeft);
    }

    private async Task SendUntilAsync(DateTime time, CancellationToken stop)
    {
        do
        {
            Uplink.ProcessReceived(DateTime.UtcNow);
            var reports = Reports.Take(simulation, time);
            await SendAsync([.. MessageEncoder.Of(reports)], stop);
        } while (simulation.Now < time);
    }

    /// <summary>After a failure it sends all again. Every report has a time, so the monitor counts it once.</summary>
    private async Task SendAsync(InboundMessage[] messages, CancellationToken stop)
    {
        var refusalsInARow = 0;
        var hasWarned = false;
        while (true)
        {
            var statusBefore = link.Status;
            try
            {
                await Task.WhenAll(messages.Select(message => PublishAsync(message, stop)));
                return;
            }
            catch (IOException error)
            {
                var linkStayedUp = statusBefore.Ready && link.Status == statusBefore;
                refusalsInARow = linkStayedUp ? refusalsInARow + 1 : 0;
                if (refusalsInARow == MaxRefusals)
                {
                    throw;
                }

                if (!hasWarned)
                {
                    warn($"{error.Message.TrimEnd('.')}. Trying again.");
                    hasWarned = true;
                }
            }

            await Task.Delay(RetryDelay, stop);
        }
    }

    private Task PublishAsync(InboundMessage message, CancellationToken stop) =>
        link.PublishAsync(message.Topic, message.Payload, retain: false, expiry: null, stop);
}
