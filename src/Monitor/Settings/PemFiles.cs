using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Monitor.Settings;

/// <summary>Reads certificates and keys from PEM files.</summary>
internal static class PemFiles
{
    /// <param name="option">The option that names the file.</param>
    public static X509Certificate2Collection ReadCertificates(string option, string file)
    {
        var found = new X509Certificate2Collection();
        try
        {
            found.ImportFromPem(TextFile.Read(file));
        }
        catch (CryptographicException error)
        {
            throw new BadInputException($"{file}: a certificate for {option} is damaged.", error);
        }

        if (found.Count > 0)
        {
            return found;
        }

        throw new BadInputException($"{file}: {option} needs a PEM certificate, and there is none here.");
    }

    /// <summary>Reads a certificate with its key, followed by any intermediate ones.</summary>
    /// <param name="keyFile">Null when the key is in the same file.</param>
    public static X509Certificate2Collection ReadIdentity(string option, string file, string? keyFile)
    {
        var chain = ReadCertificates(option, file);
        try
        {
            // Windows cannot use a key read from PEM until it has been through PKCS #12.
            using var paired = X509Certificate2.CreateFromPem(
                chain[0].ExportCertificatePem(),
                TextFile.Read(keyFile ?? file)
            );
            chain[0] = X509CertificateLoader.LoadPkcs12(paired.Export(X509ContentType.Pkcs12), password: null);
            return chain;
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new BadInputException(
                $"{keyFile ?? file}: there is no unencrypted PEM key here that fits the certificate in {file}. "
                    + "The key must be RSA or ECDSA.",
                error
            );
        }
    }
}
