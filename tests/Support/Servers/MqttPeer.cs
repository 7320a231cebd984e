using System.Collections.Concurrent;
using System.Diagnostics;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace Sparewatch.Tests;

/// <summary>Somebody else's MQTT client, on a loopback port: it publishes, and keeps what it hears.</summary>
internal sealed class MqttPeer : IDisposable
{
    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();

    public ConcurrentQueue<(string Topic, string Payload, bool Retained)> Heard { get; } = [];

    public bool IsConnected => _client.IsConnected;

    /// <param name="listenTo">A topic filter, subscribed to before this returns.</param>
    public static async Task<MqttPeer> ConnectAsync(
        int port,
        string listenTo = null,
        Action<MqttClientOptionsBuilder> configure = null
    )
    {
        var peer = new MqttPeer();
        peer._client.ApplicationMessageReceivedAsync += received =>
        {
            var message = received.ApplicationMessage;
            peer.Heard.Enqueue((message.Topic, message.ConvertPayloadToString() ?? "", message.Retain));
            return Task.CompletedTask;
        };
        var options = new MqttClientOptionsBuilder()
            .WithTcpServer("127.0.0.1", port)
            .WithKeepAlivePeriod(TimeSpan.FromMinutes(10));
        configure?.Invoke(options);
        var answer = await peer._client.ConnectAsync(options.Build());
        if (answer.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new UnauthorizedAccessException(answer.ResultCode.ToString());
        }

        if (listenTo is not null)
        {
            await peer._client.SubscribeAsync(listenTo, MqttQualityOfServiceLevel.AtLeastOnce);
        }

        return peer;
    }

    /// <summary>Every broker speaks MQTT 3.1.1.</summary>
    public static Task<MqttPeer> ConnectWith311Async(int port, string listenTo = null) =>
        ConnectAsync(port, listenTo, options => options.WithProtocolVersion(MqttProtocolVersion.V311));

    /// <summary>Sends each line as a message at QoS 1, as fast as mosquitto_pub can; without that program, through MQTTnet.</summary>
    public static async Task PublishLinesAsync(int port, string topic, IEnumerable<string> lines)
    {
        if (Repository.FindProgram("mosquitto_pub") is not { } program)
        {
            using var peer = await ConnectWith311Async(port);
            foreach (var line in lines)
            {
                await peer.PublishAsync(topic, line);
            }

            return;
        }

        // Its packet ids wrap at 65,535, and it then ends too early.
        foreach (var chunk in lines.Chunk(50_000))
        {
            string[] arguments = ["-h", "127.0.0.1", "-p", $"{port}", "-q", "1", "-t", topic, "-l"];
            using var process = Process.Start(
                new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardError = true }
            );
            await process.StandardInput.WriteAsync(string.Join('\n', chunk) + '\n');
            process.StandardInput.Close();
            await Eventually.TrueAsync(() => process.HasExited);
            Assert.True(process.ExitCode == 0, await process.StandardError.ReadToEndAsync());
        }
    }

    /// <summary>Returns once the broker has acknowledged it, unless at QoS 0.</summary>
    public Task PublishAsync(string topic, string payload, bool retain = false, int qos = 1) =>
        _client.PublishStringAsync(topic, payload, (MqttQualityOfServiceLevel)qos, retain);

    public void Dispose() => _client.Dispose();
}
