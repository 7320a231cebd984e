using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Access;

/// <summary>The certificate that the web server and the embedded broker show to each new connection.</summary>
internal sealed class ServerCertificate(X509Certificate2Collection chain)
{
    /// <summary>With a shorter key, OpenSSL as most systems set it up fails every handshake.</summary>
    private const int MinRsaBits = 2048;

    private volatile SslStreamCertificateContext _current = ContextOf(chain);

    public SslStreamCertificateContext Current => _current;

    /// <exception cref="BadInputException">Clients that accept the present certificate would refuse this one.</exception>
    public void Replace(X509Certificate2Collection renewed)
    {
        if (FindFlaw(renewed[0]) is { } flaw && FindFlaw(_current.TargetCertificate) is null)
        {
            throw new BadInputException(flaw);
        }

        _current = ContextOf(renewed);
    }

    private static string? FindFlaw(X509Certificate2 certificate)
    {
        if (certificate.NotAfter.ToUniversalTime() < DateTime.UtcNow)
        {
            return "the certificate has expired.";
        }

        using var key = certificate.GetRSAPublicKey();
        return key is { KeySize: < MinRsaBits } ? $"the certificate's RSA key has fewer than {MinRsaBits} bits." : null;
    }

    private static SslStreamCertificateContext ContextOf(X509Certificate2Collection chain) =>
        SslStreamCertificateContext.Create(chain[0], [.. chain.Skip(1)], offline: true);
}
