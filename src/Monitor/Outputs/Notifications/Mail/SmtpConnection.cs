using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using MailKit;
using MailKit.Net.Smtp;
using MimeKit;

namespace Sparewatch.Monitor.Outputs.Notifications.Mail;

/// <summary>A server's answer to a recipient that it did not take.</summary>
internal sealed record RecipientRefusal(string Address, SmtpStatusCode Status);

/// <summary>
/// MailKit's client, made to trust a private authority and to go on when only some recipients are refused.
/// </summary>
internal sealed class SmtpConnection : SmtpClient
{
    private readonly X509Certificate2Collection? _authorities;
    private readonly List<RecipientRefusal> _refusals = [];

    /// <param name="authorities">Null trusts the system's.</param>
    public SmtpConnection(X509Certificate2Collection? authorities)
    {
        _authorities = authorities;

        // A private authority seldom publishes revocations, and a control room is often offline.
        CheckCertificateRevocation = false;
        ServerCertificateValidationCallback = (_, _, _, errors) => errors == SslPolicyErrors.None;
    }

    public IReadOnlyList<RecipientRefusal> RecipientRefusals => _refusals;

    protected override SslClientAuthenticationOptions GetSslClientAuthenticationOptions(
        string host,
        RemoteCertificateValidationCallback remoteCertificateValidationCallback
    )
    {
        var options = base.GetSslClientAuthenticationOptions(host, remoteCertificateValidationCallback);
        if (_authorities is not null)
        {
            options.CertificateChainPolicy = new()
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            options.CertificateChainPolicy.CustomTrustStore.AddRange(_authorities);
        }

        return options;
    }

    /// <summary>MailKit would give up here, and one closed mailbox would keep a page from everybody.</summary>
    protected override void OnRecipientNotAccepted(MimeMessage message, MailboxAddress mailbox, SmtpResponse response)
    {
        if (response.StatusCode == SmtpStatusCode.AuthenticationRequired)
        {
            throw new ServiceNotAuthenticatedException(response.Response);
        }

        _refusals.Add(new RecipientRefusal(mailbox.Address, response.StatusCode));
    }

    protected override void OnNoRecipientsAccepted(MimeMessage message) =>
        throw new SmtpCommandException(
            SmtpErrorCode.RecipientNotAccepted,
            _refusals[^1].Status,
            "No recipient is left."
        );
}
