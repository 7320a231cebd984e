using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace Sparewatch.Monitor.Access;

/// <summary>The certificate that the web server and the embedded broker show to each new connection.</summary>
internal sealed class ServerCertificate(X509Certificate2Collection chain)
{
    private volatile SslStreamCertificateContext _current = ContextOf(chain);

    public SslStreamCertificateContext Current => _current;

    public void Replace(X509Certificate2Collection renewed) => _current = ContextOf(renewed);

    private static SslStreamCertificateContext ContextOf(X509Certificate2Collection chain) =>
        SslStreamCertificateContext.Create(chain[0], [.. chain.Skip(1)], offline: true);
}
