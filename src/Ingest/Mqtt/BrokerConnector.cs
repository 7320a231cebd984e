using System.Text;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Opens a client's connections to a broker: it agrees on the version of MQTT, and signs in.</summary>
/// <remarks>
/// Unless the settings name a version, every connection tries MQTT 5 first. So a fall-back to 3.1.1 that a passing
/// fault caused does not last, and a broker that was upgraded is noticed.
/// </remarks>
/// <param name="persistent">Whether the broker keeps the session after the connection ends.</param>
internal sealed class BrokerConnector(BrokerSettings settings, string clientId, bool persistent)
{
    /// <summary>Some old brokers just hang up on MQTT 5. So does a faulty network, but seldom twice in a row.</summary>
    private const int Mqtt5Attempts = 2;

    public string ClientId => clientId;

    public async Task<BrokerConnection> OpenAsync(CancellationToken stop)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(settings.KeepAlive);
        try
        {
            return await NegotiateAsync(timeout.Token);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new IOException($"no answer within {Durations.Rounded(settings.KeepAlive)}");
        }
    }

    /// <summary>A broker that knows only 3.1.1 answers with a return code, which is never a reason code.</summary>
    private static bool RefusesMqtt5(MqttConnAckPacket connAck) =>
        connAck.ReasonCode
            is MqttConnectReasonCode.UnsupportedProtocolVersion
                or (> MqttConnectReasonCode.Success and < MqttConnectReasonCode.UnspecifiedError);

    private async Task<BrokerConnection> NegotiateAsync(CancellationToken stop)
    {
        if (settings.Version is { } version)
        {
            return await SignInAsync(version, stop);
        }

        for (var attempt = 0; attempt < Mqtt5Attempts; attempt++)
        {
            try
            {
                return await SignInAsync(MqttProtocolVersion.V500, stop);
            }
            catch (NotUnderstoodException)
            {
                // If the version is not the cause, the attempt with 3.1.1 reports what is.
            }
        }

        return await SignInAsync(MqttProtocolVersion.V311, stop);
    }

    private async Task<BrokerConnection> SignInAsync(MqttProtocolVersion version, CancellationToken stop)
    {
        var packets = new PacketConnection(await BrokerStreams.OpenAsync(settings, stop), version);
        try
        {
            packets.Writer.Post(CreateConnectPacket());
            var connAck = await ReadConnAckAsync(packets, stop);
            if (RefusesMqtt5(connAck))
            {
                throw new NotUnderstoodException("it does not speak MQTT 5, and may need MQTT 3.1.1");
            }

            if (FindRefusal(connAck) is { } refusal)
            {
                settings.RenewPassword?.Invoke();
                throw new IOException(refusal);
            }

            return new BrokerConnection(packets, connAck, settings.KeepAlive);
        }
        catch
        {
            packets.Dispose();
            throw;
        }
    }

    private MqttConnectPacket CreateConnectPacket() =>
        new()
        {
            ClientId = clientId,
            CleanSession = !persistent,
            SessionExpiryInterval = persistent ? (uint)BrokerSettings.SessionExpiry.TotalSeconds : 0,
            KeepAlivePeriod = (ushort)Math.Ceiling(settings.KeepAlive.TotalSeconds),

            // Acknowledgements wait for a commit. With a small window the broker's queue would fill and drop messages.
            ReceiveMaximum = ushort.MaxValue,
            RequestProblemInformation = true,
            Username = settings.User,
            Password = settings.Password is null ? null : Encoding.UTF8.GetBytes(settings.Password),
        };

    private async Task<MqttConnAckPacket> ReadConnAckAsync(PacketConnection packets, CancellationToken stop)
    {
        MqttPacket answer;
        try
        {
            answer = await packets.Reader.ReadAsync(stop);
        }
        catch (IOException error)
        {
            var cause = error.GetBaseException().Message.TrimEnd('.');
            var security = settings.UsesTls ? "a client certificate" : $"TLS ({settings.TlsScheme}://)";
            var version = settings.Version == MqttProtocolVersion.V500 ? " or MQTT 3.1.1" : "";
            throw new NotUnderstoodException($"{cause}; it may need {security}{version}");
        }

        return answer as MqttConnAckPacket ?? throw new IOException("it does not answer as an MQTT broker");
    }

    /// <summary>An MQTT 5 broker answers with a reason code, and an MQTT 3.1.1 broker with a return code.</summary>
    private string? FindRefusal(MqttConnAckPacket connAck)
    {
        var isMqtt5Denial =
            connAck.ReasonCode is MqttConnectReasonCode.NotAuthorized or MqttConnectReasonCode.BadUserNameOrPassword;
        var isMqtt3Denial =
            connAck.ReturnCode
            is MqttConnectReturnCode.ConnectionRefusedNotAuthorized
                or MqttConnectReturnCode.ConnectionRefusedBadUsernameOrPassword;
        if (isMqtt5Denial || isMqtt3Denial)
        {
            return settings.User is null
                ? "not authorized: it needs a user name and password"
                : "not authorized: the user name or password is wrong";
        }

        if (connAck.ReasonCode != MqttConnectReasonCode.Success)
        {
            return $"refused: {BrokerConnection.Describe(connAck.ReasonCode)}";
        }

        return connAck.ReturnCode == MqttConnectReturnCode.ConnectionAccepted
            ? null
            : BrokerConnection.Describe(connAck.ReturnCode);
    }

    /// <summary>The broker did not take the CONNECT for one of a version that it speaks.</summary>
    private sealed class NotUnderstoodException(string message) : IOException(message);
}
