using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Reads single messages of a stream from its leader.</summary>
/// <remarks>
/// A consumer would have state of its own to lose with a server. And only the leader's "there is no more" is true,
/// which a follower must know before it takes an owner for gone.
/// </remarks>
internal sealed class LeaderReader(NatsLink nats, string stream, string subject)
{
    // JetStream's error codes.
    public const int StreamNotFound = 10059;
    private const int MessageNotFound = 10037;

    /// <returns>The first message at or after a position, or null when there is none yet.</returns>
    public async Task<StoredMessage?> ReadFromAsync(long position, CancellationToken stop)
    {
        var request = new StreamMsgGetRequest { Seq = (ulong)position, NextBySubj = subject };
        var address = $"{nats.JetStream.Opts.Prefix}.STREAM.MSG.GET.{stream}";
        try
        {
            var response = await NatsLink.WithTimeoutAsync(
                timeout =>
                    nats.JetStream.JSRequestResponseAsync<StreamMsgGetRequest, StreamMsgGetResponse>(
                        address,
                        request,
                        timeout
                    ),
                stop
            );
            return response.Message;
        }
        catch (NatsJSApiException error) when (error.Error.ErrCode == MessageNotFound)
        {
            return null;
        }
    }
}
