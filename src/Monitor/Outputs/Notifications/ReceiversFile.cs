using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Monitor.Outputs.Notifications.Mail;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Reads the file that <c>--notify</c> names. No error repeats an address or a token.</summary>
internal static class ReceiversFile
{
    private const int FormatVersion = 1;

    /// <summary>A name becomes a metric's label and part of stored keys, so it is kept short.</summary>
    private const int MaxNameCharacters = 64;

    /// <summary>Each receiver has its own task and its own connection to the store.</summary>
    private const int MaxReceivers = 100;

    // The error messages below, and the manual, repeat these bounds.
    private static readonly TimeSpan MinReminderInterval = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan MinHeartbeatInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxHeartbeatInterval = TimeSpan.FromDays(1);

    private static readonly string[] CommonKeys =
    [
        "name",
        "format",
        "url",
        "token",
        "severities",
        "remind_every",
        "heartbeat_every",
        "method",
    ];

    private enum MethodName
    {
        Post,
        Get,
    }

    public static List<Receiver> Load(string path)
    {
        var folder = Path.GetDirectoryName(path) ?? "";
        var receivers = SettingsFile.Load(
            path,
            FormatVersion,
            "receivers",
            item => Read(item, folder),
            receiver => receiver.Name
        );
        if (receivers.Count is 0 or > MaxReceivers)
        {
            throw new BadInputException($"{path}: receivers must list from 1 to {MaxReceivers}");
        }

        return receivers;
    }

    private static Receiver? Read(YamlValue item, string folder)
    {
        var keys = item.Mapping([.. CommonKeys, .. MailSettingsReader.Keys]);
        var name = ReadName(keys.Required("name"));
        var format = keys.Required("format")?.Choice<ReceiverFormat>();
        var url = ReadUrl(keys.Required("url"), format, folder);
        var token = SecretReader.Read(keys["token"], folder);
        var urlHasUser = url is { UserInfo.Length: > 0 };
        if (token is not null && (!IsOneAsciiWord(token) || urlHasUser))
        {
            keys["token"]!.Error("token must be one word of ASCII, and cannot go with a user name in the url");
        }

        var mail = ReadMail(keys, format, url, folder);
        var severities = ReadSeverities(keys["severities"], takesReports: keys["reports"] is not null);
        var remindEvery = ReadReminder(keys["remind_every"], format);
        var heartbeat = ReadHeartbeat(keys["heartbeat_every"], keys["method"], format);
        if (format == ReceiverFormat.Heartbeat)
        {
            var alarmKey = keys["severities"] ?? keys["remind_every"];
            alarmKey?.Error("a receiver of the format heartbeat is sent no alarms");
            severities = [];
        }

        if (name is null || url is null || format is null)
        {
            return null;
        }

        return new Receiver(name, format.Value, url)
        {
            Token = token,
            Severities = severities,
            RemindEvery = remindEvery,
            Heartbeat = heartbeat,
            Mail = mail,
        };
    }

    private static MailSettings? ReadMail(YamlMapping keys, ReceiverFormat? format, Uri? url, string folder)
    {
        if (format == ReceiverFormat.Email)
        {
            return MailSettingsReader.Read(keys, url, folder);
        }

        foreach (var key in MailSettingsReader.Keys)
        {
            keys[key]?.Error($"{key} is only for the format email");
        }

        return null;
    }

    private static bool IsOneAsciiWord(string text) => text.All(letter => char.IsBetween(letter, '!', '~'));

    private static bool IsValidName(string name) =>
        name.Length <= MaxNameCharacters
        && name.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_' or '.');

    private static Heartbeat? ReadHeartbeat(YamlValue? interval, YamlValue? method, ReceiverFormat? format)
    {
        var every = interval?.Duration();
        if (every < MinHeartbeatInterval || every > MaxHeartbeatInterval)
        {
            interval!.Error("heartbeat_every must be from 1s to 1d");
        }

        if (format == ReceiverFormat.Heartbeat)
        {
            var usesGet = method?.Choice<MethodName>() == MethodName.Get;
            return new Heartbeat(every ?? Heartbeat.DefaultInterval, usesGet);
        }

        method?.Error("method is only for the format heartbeat");
        if (format is ReceiverFormat.Json or ReceiverFormat.Slack or ReceiverFormat.Email)
        {
            interval?.Error("heartbeat_every is for the formats heartbeat and alertmanager");
        }

        return every is null ? null : new Heartbeat(every.Value);
    }

    private static string? ReadName(YamlValue? value)
    {
        var name = value?.Text();
        if (name is not null && !IsValidName(name))
        {
            value!.Error($"a receiver's name has at most {MaxNameCharacters} letters, digits, '-', '_' and '.'");
            return null;
        }

        return name;
    }

    private static Uri? ReadUrl(YamlValue? value, ReceiverFormat? format, string folder)
    {
        if (SecretReader.Read(value, folder) is not { } text)
        {
            return null;
        }

        var url = text.Any(char.IsWhiteSpace) ? null : ParseAbsolute(text);
        var scheme = format == ReceiverFormat.Email ? "smtp" : "http";
        if (url is { Host.Length: > 0 } && (url.Scheme == scheme || url.Scheme == $"{scheme}s"))
        {
            return url;
        }

        value!.Error($"url must be one address that begins with {scheme}:// or {scheme}s://");
        return null;
    }

    private static Uri? ParseAbsolute(string text) => Uri.TryCreate(text, UriKind.Absolute, out var url) ? url : null;

    private static List<Severity> ReadSeverities(YamlValue? value, bool takesReports)
    {
        if (value is null)
        {
            return [.. Receiver.PagingSeverities];
        }

        var severities = value.List().Select(item => item.Choice<Severity>()).ToList();
        var takesNothing = value.Items is [] && !takesReports;
        if (takesNothing || severities.Contains(Severity.Info))
        {
            value.Error("severities must list warning, critical or both; info alarms page nobody");
        }

        return [.. severities.OfType<Severity>()];
    }

    private static TimeSpan? ReadReminder(YamlValue? value, ReceiverFormat? format)
    {
        if (value is null)
        {
            return Receiver.DefaultReminderInterval;
        }

        if (value.Scalar == "never")
        {
            return null;
        }

        var every = value.Duration();
        if (format == ReceiverFormat.Alertmanager)
        {
            value.Error("Alertmanager sends its own reminders: set repeat_interval in its route instead");
        }
        else if (every < MinReminderInterval)
        {
            value.Error("remind_every must be at least 1min, or never");
        }

        return every;
    }
}
