using System.Diagnostics;
using System.Net.Sockets;
using MailKit;
using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications.Mail;

/// <summary>Hands messages to one mail server, each on a connection of its own.</summary>
/// <remarks>
/// An answer of 4xx is temporary, and one of 5xx is permanent. But only a permanent objection to the message or to its
/// recipients drops it. A wrong password or sender can be fixed, and then no notification may be missing.
/// </remarks>
internal sealed class MailClient(MailSettings settings)
{
    /// <summary>Later notifications wait behind a message, so it is given up after this.</summary>
    private static readonly TimeSpan SendTimeout = TimeSpan.FromSeconds(30);

    /// <summary>The message is already taken by then, so a server that is slow to part is not waited for.</summary>
    private static readonly TimeSpan QuitTimeout = TimeSpan.FromSeconds(2);

    /// <summary>Servers lock an account after a run of bad sign-ins, so a refused password rests this long.</summary>
    private static readonly TimeSpan RefusedPasswordPause = TimeSpan.FromMinutes(1);

    private RefusedPassword? _refusedPassword;

    public async Task<SendResult> SendAsync(MimeMessage message, CancellationToken stop)
    {
        var password = settings.Password?.Read();
        if (_refusedPassword is { IsRecent: true } refused && refused.Password == password)
        {
            return refused.Result;
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stop);
        deadline.CancelAfter(SendTimeout);
        using var connection = new SmtpConnection(settings.Authorities?.Read());
        try
        {
            return await SendAsync(connection, message, password, deadline.Token);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            return Failed($"no answer within {Durations.Rounded(SendTimeout)}");
        }
        catch (AuthenticationException error)
        {
            return NoteRefusedSignIn(error, password);
        }
        catch (SmtpCommandException error)
        {
            return ResultOf(error, connection.RecipientRefusals);
        }
        catch (Exception error) when (CauseOf(error, connection) is { } cause)
        {
            return Failed(cause);
        }
        finally
        {
            await QuitAsync(connection, stop);
        }
    }

    private async Task<SendResult> SendAsync(
        SmtpConnection connection,
        MimeMessage message,
        string? password,
        CancellationToken stop
    )
    {
        await connection.ConnectAsync(settings.Host, settings.Port, settings.Tls, stop);
        if (settings.User is { } user && password is not null)
        {
            await connection.AuthenticateAsync(user, password, stop);
        }

        await connection.SendAsync(message, settings.From, settings.To, stop);
        var refusals = connection.RecipientRefusals;
        return new SendResult(DeliveryResult.Delivered, refusals.Count == 0 ? null : Describe(refusals));
    }

    private static async Task QuitAsync(SmtpConnection connection, CancellationToken stop)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stop);
        deadline.CancelAfter(QuitTimeout);
        await connection
            .DisconnectAsync(quit: true, deadline.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static SendResult Failed(string cause) => new(DeliveryResult.Failed, cause);

    private static bool IsPermanent(SmtpStatusCode status) => status >= SmtpStatusCode.CommandUnrecognized;

    /// <returns>Null for an error that is no fault of the server or the network.</returns>
    private string? CauseOf(Exception error, SmtpConnection connection) =>
        error switch
        {
            SslHandshakeException => "TLS failed; check its port, and that its certificate is trusted and has its name",
            NotSupportedException when settings.Tls == SecureSocketOptions.StartTls && !connection.IsSecure =>
                "it does not offer STARTTLS, so nothing was sent",
            NotSupportedException => "it offers no way to sign in, or cannot take these addresses",
            ServiceNotAuthenticatedException => "it answered 530; it wants TLS, or a user and a password",
            SocketException { SocketErrorCode: SocketError.HostNotFound } => "its host name is unknown",
            SocketException socket => $"no connection: {DisplayText.Name(socket.SocketErrorCode).Replace('_', ' ')}",
            IOException or ProtocolException or TimeoutException => "it broke off, or does not speak SMTP",
            _ => null,
        };

    private SendResult NoteRefusedSignIn(AuthenticationException error, string? password)
    {
        if (error.InnerException is SmtpCommandException answer && !IsPermanent(answer.StatusCode))
        {
            return Failed($"it answered {(int)answer.StatusCode} to the sign-in");
        }

        var result = Failed("it refused the sign-in; check user and password");
        _refusedPassword = new RefusedPassword(password, result, Stopwatch.GetTimestamp());
        return result;
    }

    private SendResult ResultOf(SmtpCommandException error, IReadOnlyList<RecipientRefusal> refusals)
    {
        var status = error.StatusCode;
        if (refusals.Count == settings.To.Count)
        {
            var isFinal = refusals.All(refusal => IsPermanent(refusal.Status));
            return new SendResult(isFinal ? DeliveryResult.Refused : DeliveryResult.Failed, Describe(refusals));
        }

        var cause = $"it answered {(int)status}";
        if (!IsPermanent(status))
        {
            return Failed(cause);
        }

        // The message's size is announced together with the sender, and may be refused there.
        if (error.ErrorCode == SmtpErrorCode.MessageNotAccepted || status == SmtpStatusCode.ExceededStorageAllocation)
        {
            return new SendResult(DeliveryResult.Refused, $"{cause} to the message");
        }

        return Failed(
            error.ErrorCode == SmtpErrorCode.SenderNotAccepted ? $"{cause} to the sender; check from" : cause
        );
    }

    /// <summary>Gives recipients by their place in the list, since viewers may read the delivery log.</summary>
    private string Describe(IReadOnlyList<RecipientRefusal> refusals)
    {
        var addresses = settings.To.Select(mailbox => mailbox.Address).ToList();
        var answers = refusals.Select(refusal =>
            $"{(int)refusal.Status} to recipient {addresses.IndexOf(refusal.Address) + 1}"
        );
        return $"it answered {string.Join(", ", answers)} of {addresses.Count}";
    }

    private sealed record RefusedPassword(string? Password, SendResult Result, long Timestamp)
    {
        public bool IsRecent => Stopwatch.GetElapsedTime(Timestamp) < RefusedPasswordPause;
    }
}
