using MQTTnet.Exceptions;

namespace Sparewatch.Integration.Tests.Cluster;

/// <summary>Keeps a few assets sending to two brokers, and repeats a message until each has acknowledged it.</summary>
internal sealed class SteadyLoad(ControlRoom room, params int[] ports) : IDisposable
{
    private const int Assets = 12;
    private const int SamplesInMessage = 5;

    private readonly MqttPeer[] _peers = new MqttPeer[ports.Length];
    private readonly SemaphoreSlim _turn = new(1);
    private long _sent;

    public long Sent => Interlocked.Read(ref _sent);

    public async Task RunAsync(CancellationToken stop)
    {
        for (var step = 0; !stop.IsCancellationRequested; step += SamplesInMessage)
        {
            for (var asset = 0; asset < Assets; asset++)
            {
                await SendAsync($"steady-{asset}", step, SamplesInMessage, volts: 8 + (step % 7 / 100.0));
            }

            await Task.Delay(50, CancellationToken.None);
        }
    }

    public async Task SendAsync(string asset, int first, int count, double volts)
    {
        var samples = Enumerable.Range(first, count).Select(step => room.Sample(step, volts));
        var payload = $"[{string.Join(',', samples)}]";
        await _turn.WaitAsync();
        foreach (var broker in Enumerable.Range(0, ports.Length))
        {
            await Eventually.TrueAsync(() => TrySendAsync(broker, $"sparewatch/{asset}/telemetry", payload));
        }

        Interlocked.Add(ref _sent, count);
        _turn.Release();
    }

    public void Dispose()
    {
        Array.ForEach(_peers, peer => peer?.Dispose());
        _turn.Dispose();
    }

    private async Task<bool> TrySendAsync(int broker, string topic, string payload)
    {
        try
        {
            _peers[broker] ??= await MqttPeer.ConnectAsync(ports[broker]);
            await _peers[broker].PublishAsync(topic, payload).WaitAsync(TimeSpan.FromSeconds(5));
            return true;
        }
        catch (Exception error)
            when (error is MqttCommunicationException or TimeoutException or OperationCanceledException)
        {
            _peers[broker]?.Dispose();
            _peers[broker] = null;
            return false;
        }
    }
}
