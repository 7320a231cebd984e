using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Yaml;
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
        var keys = item.Mapping(
            "name",
            "format",
            "url",
            "token",
            "severities",
            "remind_every",
            "heartbeat_every",
            "method"
        );
        var name = ReadName(keys.Required("name"));
        var url = ReadUrl(keys.Required("url"), folder);
        var token = ReadSecret(keys["token"], folder);
        var urlHasUser = url is { UserInfo.Length: > 0 };
        if (token is not null && (!IsOneAsciiWord(token) || urlHasUser))
        {
            keys["token"]!.Error("token must be one word of ASCII, and cannot go with a user name in the url");
        }

        var format = keys.Required("format")?.Choice<ReceiverFormat>();
        var severities = ReadSeverities(keys["severities"]);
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
        };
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
        if (format is ReceiverFormat.Json or ReceiverFormat.Slack)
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

    private static Uri? ReadUrl(YamlValue? value, string folder)
    {
        if (ReadSecret(value, folder) is not { } text)
        {
            return null;
        }

        var url = text.Any(char.IsWhiteSpace) ? null : ParseAbsolute(text);
        if (url?.Scheme is "http" or "https")
        {
            return url;
        }

        value!.Error("url must be one address that begins with http:// or https://");
        return null;
    }

    private static Uri? ParseAbsolute(string text) => Uri.TryCreate(text, UriKind.Absolute, out var url) ? url : null;

    /// <summary>Reads a secret, which is given as text or by naming the file or the variable that holds it.</summary>
    private static string? ReadSecret(YamlValue? value, string folder)
    {
        if (value is null)
        {
            return null;
        }

        try
        {
            var secret = FetchSecret(value, folder).Trim();
            if (secret.Length == 0)
            {
                throw new BadInputException("it is empty");
            }

            return secret;
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            value.Error($"{value.Key}: {error.Message}");
            return null;
        }
    }

    private static string FetchSecret(YamlValue value, string folder)
    {
        if (value.Scalar is { } text)
        {
            return text;
        }

        if (value.Entries is [{ Key: "file", Scalar: { Length: > 0 } file }])
        {
            return TextFile.Read(Path.Combine(folder, file));
        }

        if (value.Entries is [{ Key: "variable", Scalar: { Length: > 0 } name }])
        {
            return EnvironmentOption.Variable(name) ?? throw new BadInputException("its variable is not set");
        }

        throw new BadInputException("give it as text, as {file: path} or as {variable: NAME}");
    }

    private static List<Severity> ReadSeverities(YamlValue? value)
    {
        if (value is null)
        {
            return [.. Receiver.PagingSeverities];
        }

        var severities = value.List().Select(item => item.Choice<Severity>()).ToList();
        if (value.Items is [] || severities.Contains(Severity.Info))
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
