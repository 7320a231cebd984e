using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Reads the file that <c>--notify</c> names. No error repeats an address or a token.</summary>
internal static class ReceiversFile
{
    private const int FormatVersion = 1,
        MaxName = 64,
        MaxReceivers = 100;

    private static readonly TimeSpan MinReminder = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan MinHeartbeat = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxHeartbeat = TimeSpan.FromDays(1);

    private enum MethodName
    {
        Post,
        Get,
    }

    public static List<Receiver> Load(string path) =>
        SettingsFile.Load(
            path,
            FormatVersion,
            "receivers",
            item => Read(item, Path.GetDirectoryName(path) ?? ""),
            receiver => receiver.Name
        ) switch
        {
            { Count: 0 or > MaxReceivers } => throw new BadInputException(
                $"{path}: receivers must list from 1 to {MaxReceivers}"
            ),
            var receivers => receivers,
        };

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
        if (token is not null && (!token.All(letter => letter is > ' ' and <= '~') || url is { UserInfo.Length: > 0 }))
        {
            keys["token"]!.Error("token must be one word of ASCII, and cannot go with a user name in the url");
        }

        var format = keys.Required("format")?.Choice<ReceiverFormat>();
        var severities = ReadSeverities(keys["severities"]);
        var remindEvery = ReadReminder(keys["remind_every"], format);
        var heartbeat = ReadHeartbeat(keys["heartbeat_every"], keys["method"], format);
        if (format == ReceiverFormat.Heartbeat)
        {
            (keys["severities"] ?? keys["remind_every"])?.Error("a receiver of the format heartbeat is sent no alarms");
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

    private static Heartbeat? ReadHeartbeat(YamlValue? interval, YamlValue? method, ReceiverFormat? format)
    {
        var every = interval?.Duration();
        if (every < MinHeartbeat || every > MaxHeartbeat)
        {
            interval!.Error("heartbeat_every must be from 1s to 1d");
        }

        if (format == ReceiverFormat.Heartbeat)
        {
            return new Heartbeat(every ?? Heartbeat.DefaultInterval, method?.Choice<MethodName>() == MethodName.Get);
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
        if (
            name is not null
            && (
                name.Length > MaxName
                || !name.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_' or '.')
            )
        )
        {
            value!.Error($"a receiver's name has at most {MaxName} letters, digits, '-', '_' and '.'");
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

        if (
            !text.Any(char.IsWhiteSpace)
            && Uri.TryCreate(text, UriKind.Absolute, out var url)
            && url.Scheme is "http" or "https"
        )
        {
            return url;
        }

        value!.Error("url must be one address that begins with http:// or https://");
        return null;
    }

    /// <summary>The value itself, or where it is kept.</summary>
    private static string? ReadSecret(YamlValue? value, string folder)
    {
        try
        {
            var secret = value switch
            {
                null => null,
                { Scalar: { } text } => text,
                { Entries: [{ Key: "file", Scalar: { Length: > 0 } file }] } => TextFile.Read(
                    Path.Combine(folder, file)
                ),
                { Entries: [{ Key: "variable", Scalar: { Length: > 0 } name }] } => EnvironmentOption.Variable(name)
                    ?? throw new BadInputException("its variable is not set"),
                _ => throw new BadInputException("give it as text, as {file: path} or as {variable: NAME}"),
            };

            if (secret?.Trim() is "")
            {
                throw new BadInputException("it is empty");
            }

            return secret?.Trim();
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            value!.Error($"{value.Key}: {error.Message}");
            return null;
        }
    }

    private static List<Severity> ReadSeverities(YamlValue? value)
    {
        if (value is null)
        {
            return [.. Receiver.AllThatPage];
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
        if (value is null || value.Scalar == "never")
        {
            return value is null ? Receiver.DefaultReminder : null;
        }

        var every = value.Duration();
        if (format == ReceiverFormat.Alertmanager)
        {
            value.Error("Alertmanager sends its own reminders: set repeat_interval in its route instead");
        }
        else if (every < MinReminder)
        {
            value.Error("remind_every must be at least 1min, or never");
        }

        return every;
    }
}
