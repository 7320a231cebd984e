using System.Globalization;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using MailKit.Security;
using MimeKit;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications.Mail;

/// <summary>Reads the keys that only a receiver of the format <c>email</c> has.</summary>
internal static class MailSettingsReader
{
    public static readonly string[] Keys = ["from", "to", "user", "password", "tls", "ca", "reports", "time_zone"];

    /// <summary>RFC 5321 has every server take this many recipients of one message.</summary>
    private const int MaxRecipients = 100;

    /// <summary>One for each hour of the day.</summary>
    private const int MaxReportsInDay = 24;

    private const int RelayPort = 25;
    private const int ImplicitTlsPort = 465;
    private const int SubmissionPort = 587;

    private enum TlsName
    {
        Starttls,
        None,
    }

    /// <param name="url">Null if it was wrong. The other keys are still checked.</param>
    /// <returns>Null once an error has been reported.</returns>
    public static MailSettings? Read(YamlMapping keys, Uri? url, string folder)
    {
        var tls = ReadTls(keys["tls"], url);
        var from = ReadAddress(keys.Required("from"), "from");
        var to = ReadRecipients(keys.Required("to"));
        var user = SecretReader.Read(keys["user"], folder);
        var password = ReadPassword(keys["password"], folder);
        var authorities = ReadAuthorities(keys["ca"], folder);
        var reports = ReadSchedule(keys["reports"], keys["time_zone"]);
        CheckCombinations(keys, url, tls);
        if (url is null || from is null)
        {
            return null;
        }

        return new MailSettings
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : DefaultPortOf(tls),
            Tls = tls,
            From = from,
            To = to,
            User = user,
            Password = password,
            Authorities = authorities,
            Reports = reports,
        };
    }

    private static void CheckCombinations(YamlMapping keys, Uri? url, SecureSocketOptions tls)
    {
        keys["token"]?.Error("a mail server takes user and password, and no token");
        if (url is not null and not { UserInfo: "", PathAndQuery: "" or "/", Fragment: "" })
        {
            keys["url"]!.Error("a mail server's url has only a host and a port; give user and password as keys");
        }

        if (keys["user"] is null || keys["password"] is null)
        {
            (keys["user"] ?? keys["password"])?.Error("user and password go together");
        }

        if (tls != SecureSocketOptions.None)
        {
            return;
        }

        keys["ca"]?.Error("ca has no use with 'tls: none'");
        if (url is not null && !IsLoopback(url.IdnHost))
        {
            keys["password"]?.Error("a password is sent without TLS only to a server on loopback");
        }
    }

    private static bool IsLoopback(string host) =>
        host == "localhost" || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private static int DefaultPortOf(SecureSocketOptions tls) =>
        tls switch
        {
            SecureSocketOptions.SslOnConnect => ImplicitTlsPort,
            SecureSocketOptions.StartTls => SubmissionPort,
            _ => RelayPort,
        };

    /// <summary>STARTTLS is never merely tried, since whoever sits on the path could hide the server's offer.</summary>
    private static SecureSocketOptions ReadTls(YamlValue? value, Uri? url)
    {
        if (url?.Scheme == "smtps")
        {
            value?.Error("tls is only for smtp://, since smtps:// has TLS from the start");
            return SecureSocketOptions.SslOnConnect;
        }

        return value?.Choice<TlsName>() == TlsName.None ? SecureSocketOptions.None : SecureSocketOptions.StartTls;
    }

    private static MailboxAddress? ReadAddress(YamlValue? value, string key)
    {
        if (value?.Text() is not { } text)
        {
            return null;
        }

        var strict = new ParserOptions
        {
            AddressParserComplianceMode = RfcComplianceMode.Strict,
            AllowAddressesWithoutDomain = false,
        };
        var isOneLine = !text.Any(char.IsControl);
        if (isOneLine && MailboxAddress.TryParse(strict, text, out var address) && address.Domain.Length > 0)
        {
            return address;
        }

        value.Error($"{key} needs an address such as ops@example.org or 'Night shift <ops@example.org>'");
        return null;
    }

    private static List<MailboxAddress> ReadRecipients(YamlValue? value)
    {
        if (value is { Items.Count: 0 or > MaxRecipients })
        {
            value.Error($"to must list from 1 to {MaxRecipients} addresses");
        }

        var addresses = (value?.List() ?? []).Select(item => ReadAddress(item, "to")).OfType<MailboxAddress>();
        return [.. addresses.DistinctBy(mailbox => mailbox.Address, StringComparer.OrdinalIgnoreCase)];
    }

    private static RereadSetting<string>? ReadPassword(YamlValue? value, string folder)
    {
        if (value is null)
        {
            return null;
        }

        return SecretReader.ReportingErrors(value, () => new RereadSetting<string>(Fetch));

        string Fetch() => SecretReader.Fetch(value, folder);
    }

    private static RereadSetting<X509Certificate2Collection>? ReadAuthorities(YamlValue? value, string folder)
    {
        if (value?.Text() is not { } file)
        {
            return null;
        }

        return SecretReader.ReportingErrors(value, () => new RereadSetting<X509Certificate2Collection>(Fetch));

        X509Certificate2Collection Fetch() => PemFiles.ReadCertificates("ca", Path.Combine(folder, file));
    }

    private static DailySchedule? ReadSchedule(YamlValue? value, YamlValue? zone)
    {
        if (value is null)
        {
            zone?.Error("time_zone is only for the times in reports");
            return null;
        }

        if (value is { Items.Count: 0 or > MaxReportsInDay })
        {
            value.Error($"reports must list from 1 to {MaxReportsInDay} times of day");
        }

        return new DailySchedule([.. value.List().Select(ReadTimeOfDay)], ReadZone(zone));
    }

    private static TimeOnly ReadTimeOfDay(YamlValue value)
    {
        if (!TimeOnly.TryParseExact(value.Scalar, "H:mm", CultureInfo.InvariantCulture, default, out var time))
        {
            value.Error("reports must list times of day, from 00:00 to 23:59");
        }

        return time;
    }

    private static TimeZoneInfo ReadZone(YamlValue? value)
    {
        if (value?.Text() is not { } name)
        {
            return TimeZoneInfo.Utc;
        }

        if (TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
        {
            return zone;
        }

        value.Error("time_zone must be a zone that this machine knows, such as Europe/Berlin");
        return TimeZoneInfo.Utc;
    }
}
