using System.Net;
using System.Net.Sockets;

namespace Sparewatch.Integration.Tests.Hosting;

/// <summary>Holds a loopback port without listening on it, and so stands for a server that is away.</summary>
internal sealed class RefusingPort : IDisposable
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    public RefusingPort() => _socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));

    public string Endpoint => _socket.LocalEndPoint.ToString();

    public Uri Url => new($"http://{Endpoint}");

    public void Dispose() => _socket.Dispose();
}
