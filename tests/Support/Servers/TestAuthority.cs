using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Sparewatch.Tests;

/// <summary>A certificate authority that lasts for one test, and writes PEM files.</summary>
internal sealed class TestAuthority
{
    private readonly Scratch _files;
    private readonly X509Certificate2 _root;

    public TestAuthority(Scratch files, string name = "authority")
    {
        _files = files;
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, false, 0, true));
        _root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
        File = files.Write($"{name}.pem", _root.ExportCertificatePem());
    }

    public string File { get; }

    /// <param name="forLoopback">Whether the certificate also names 127.0.0.1.</param>
    public (string Certificate, string Key) Issue(string name, bool forLoopback = true)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(name);
        if (forLoopback)
        {
            names.AddIpAddress(IPAddress.Loopback);
        }

        request.CertificateExtensions.Add(names.Build());
        using var issued = request.Create(
            _root,
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1),
            [1, .. RandomNumberGenerator.GetBytes(8)]
        );
        return (
            _files.Write($"{name}.pem", issued.ExportCertificatePem()),
            _files.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem())
        );
    }
}
