using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Sparewatch.Tests;

/// <summary>Stands between a client and a server on loopback, and breaks their connections as networks do.</summary>
internal sealed class FaultProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<Passage, bool> _passages = [];

    public FaultProxy(int serverPort)
    {
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        _ = AcceptAsync(serverPort);
    }

    public int Port { get; }

    /// <summary>Is shown all that a client sends. If it says so, that connection is closed instead.</summary>
    public Func<ArraySegment<byte>, bool> HangsUpOn { get; set; } = _ => false;

    /// <summary>While this is set, nothing gets through on any connection. Call <see cref="Cut"/> after it.</summary>
    public bool IsCutOff { get; set; }

    /// <summary>Closes the present connections.</summary>
    public void Cut()
    {
        foreach (var passage in _passages.Keys)
        {
            passage.Dispose();
        }
    }

    /// <summary>From now on, discards what the present connections carry, without closing them. Later ones work.</summary>
    public void Swallow(bool toServer = true, bool toClient = true)
    {
        foreach (var passage in _passages.Keys)
        {
            passage.SwallowsToServer = toServer;
            passage.SwallowsToClient = toClient;
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        Cut();
    }

    private static async Task CarryAsync(
        Socket from,
        Socket to,
        Func<bool> swallows,
        Func<ArraySegment<byte>, bool> ends
    )
    {
        var buffer = new byte[64 << 10];
        int count;
        while ((count = await from.ReceiveAsync(buffer)) > 0 && !ends(new(buffer, 0, count)))
        {
            var sent = 0;
            while (sent < count && !swallows())
            {
                sent += await to.SendAsync(buffer.AsMemory(sent, count - sent));
            }
        }
    }

    private async Task AcceptAsync(int serverPort)
    {
        while (true)
        {
            _ = ServeAsync(new Passage(await _listener.AcceptSocketAsync()), serverPort);
        }
    }

    private async Task ServeAsync(Passage passage, int serverPort)
    {
        _passages[passage] = true;
        try
        {
            passage.Client.NoDelay = true;
            await passage.Server.ConnectAsync(IPAddress.Loopback, serverPort);
            var up = CarryAsync(
                passage.Client,
                passage.Server,
                () => passage.SwallowsToServer || IsCutOff,
                bytes => HangsUpOn(bytes)
            );
            var down = CarryAsync(
                passage.Server,
                passage.Client,
                () => passage.SwallowsToClient || IsCutOff,
                _ => false
            );

            // A link that swallows bytes swallows the server's hanging up too.
            await (await Task.WhenAny(up, down) == down && passage.SwallowsToClient ? up : Task.CompletedTask);
        }
        finally
        {
            _passages.TryRemove(passage, out _);
            passage.Dispose();
        }
    }

    private sealed class Passage(Socket client) : IDisposable
    {
        public volatile bool SwallowsToServer,
            SwallowsToClient;

        public Socket Client => client;

        public Socket Server { get; } = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };

        public void Dispose()
        {
            client.Dispose();
            Server.Dispose();
        }
    }
}
