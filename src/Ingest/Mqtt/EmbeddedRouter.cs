using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Gives subscribers the messages that MQTTnet's server would not: wills, and commands that waited.</summary>
internal sealed class EmbeddedRouter(MqttServer server, IOutstandingCommands? commands)
{
    public IOutstandingCommands? Commands => commands;

    public async Task PublishWillAsync(MqttApplicationMessage will, CancellationToken stop)
    {
        try
        {
            await server.InjectApplicationMessage(new InjectedMqttApplicationMessage(will), stop);
        }
        catch (InvalidOperationException)
        {
            // The server has stopped, so it has no subscribers left.
        }
    }

    /// <summary>Sends a client the outstanding commands that match its new subscriptions.</summary>
    public async Task SendOutstandingAsync(string clientId, List<MqttTopicFilter> filters)
    {
        var matching = commands?.OnTopics(topic => filters.Exists(filter => Matches(filter, topic))) ?? [];
        if (matching.Count == 0 || await FindSessionAsync(clientId) is not { } session)
        {
            return;
        }

        foreach (var (topic, payload) in matching)
        {
            var wantsAcknowledged = filters.Exists(filter =>
                Matches(filter, topic) && filter.QualityOfServiceLevel > MqttQualityOfServiceLevel.AtMostOnce
            );
            var message = new MqttApplicationMessage
            {
                Topic = topic,
                PayloadSegment = payload,
                QualityOfServiceLevel = wantsAcknowledged
                    ? MqttQualityOfServiceLevel.AtLeastOnce
                    : MqttQualityOfServiceLevel.AtMostOnce,
            };
            session.TryEnqueueApplicationMessage(message, out _);
        }
    }

    private static bool Matches(MqttTopicFilter filter, string topic) =>
        MqttTopicFilterComparer.Compare(topic, filter.Topic) == MqttTopicFilterCompareResult.IsMatch;

    /// <returns>Null when the client has gone, or the server has stopped.</returns>
    private async Task<MqttSessionStatus?> FindSessionAsync(string clientId)
    {
        try
        {
            return await server.GetSessionAsync(clientId);
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }
}
