using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using MimeKit;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications.Mail;

/// <summary>Makes the messages for one mail receiver, with the headers that all of them have.</summary>
internal sealed class MailComposer(string receiver, MailSettings settings)
{
    /// <summary>No list of messages shows more of a subject, and the body has the whole text.</summary>
    private const int MaxSubjectCharacters = 160;

    /// <summary>Half of a SHA-256 is as unlikely to repeat as a UUID.</summary>
    private const int IdBytes = 16;

    /// <param name="key">Names the message. The same key gives the same Message-ID.</param>
    public MimeMessage Compose(string key, string subject, MimeEntity body, DateTime now)
    {
        var message = new MimeMessage
        {
            MessageId = IdOf(key),
            Date = new DateTimeOffset(now.Ticks, TimeSpan.Zero),
            Subject = AsSubject(subject),
            Body = body,
        };
        message.From.Add(settings.From);
        message.To.AddRange(settings.To);

        // These keep out-of-office replies away: the first by RFC 3834, and the second in Exchange.
        message.Headers.Add("Auto-Submitted", "auto-generated");
        message.Headers.Add("X-Auto-Response-Suppress", "All");

        // Not every server takes 8-bit text or long lines.
        message.Prepare(EncodingConstraint.SevenBit);
        return message;
    }

    /// <summary>Makes a Message-ID. It is a hash, so that no name can put anything of its own into a header.</summary>
    public string IdOf(string key)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{receiver}\n{key}"));
        var domain = new IdnMapping().GetAscii(settings.From.Domain);
        return $"sparewatch.{Convert.ToHexStringLower(hash, 0, IdBytes)}@{domain}";
    }

    /// <summary>
    /// A reader would decode users' text that looks like an encoded word of RFC 2047. A zero-width space breaks that
    /// up, and leaves the text looking the same.
    /// </summary>
    private static string AsSubject(string text) =>
        DisplayText.Printable(text, MaxSubjectCharacters).Replace("=?", "=\u200B?", StringComparison.Ordinal);
}
