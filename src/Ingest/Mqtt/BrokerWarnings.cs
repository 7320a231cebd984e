using Microsoft.Extensions.Logging;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Says where a broker falls short although the link works. Each kind of warning is logged once.</summary>
internal sealed partial class BrokerWarnings(BrokerSettings settings, ILogger logger)
{
    private const string DotRule = "RabbitMQ turns each dot in a topic into a slash";
    private const string SparkplugPrefix = "spBv1.0/";

    private readonly Lock _lock = new();
    private readonly SortedDictionary<Kind, string> _warnings = [];
    private IReadOnlyList<string> _filters = [];
    private volatile bool _mayBeRabbitMq;

    private enum Kind
    {
        ShortSession,
        NoRetain,
        NoQos1,
        DotInFilter,
        DotInSparkplug,
        DotInOutput,
        SplitAssetId,
    }

    public IReadOnlyList<string> All
    {
        get
        {
            lock (_lock)
            {
                return [.. _warnings.Values];
            }
        }
    }

    /// <summary>Reads the limits that the broker stated for the input connection.</summary>
    public void CheckLimits(BrokerConnection connection)
    {
        _mayBeRabbitMq = connection.MayBeRabbitMq;

        // A broker that states no expiry has granted ours.
        var granted = TimeSpan.FromSeconds(connection.ConnAck.SessionExpiryInterval);
        Set(
            Kind.ShortSession,
            settings.Persistent && granted > TimeSpan.Zero && granted < BrokerSettings.SessionExpiry,
            $"The broker keeps our session for only {Durations.Exact(granted)}, and not for "
                + $"{Durations.Exact(BrokerSettings.SessionExpiry)}. A longer outage of the monitor loses input."
        );
        Set(
            Kind.NoRetain,
            !connection.TakesRetained,
            "The broker retains no messages, so a new subscriber must wait for each asset's next status."
        );
        Set(
            Kind.NoQos1,
            !connection.TakesQos1,
            "The broker takes only QoS 0, so alarms and commands can be lost on their way."
        );
        lock (_lock)
        {
            CheckFilters(_filters);
        }
    }

    public void CheckFilters(IReadOnlyList<string> filters)
    {
        lock (_lock)
        {
            _filters = filters;
            var dotted = filters.FirstOrDefault(filter => WithoutSparkplugPrefix(filter).Contains('.'));
            Set(
                Kind.DotInFilter,
                _mayBeRabbitMq && dotted is not null,
                $"{DotRule}. If this broker is one, no message will match '{DisplayText.Printable(dotted ?? "")}'. "
                    + "Write a slash in the source's topic."
            );
            Set(
                Kind.DotInSparkplug,
                _mayBeRabbitMq && filters.Any(IsSparkplug),
                $"{DotRule}. If this broker is one, Sparkplug needs its setting mqtt.sparkplug = true."
            );
        }
    }

    public void CheckPublishedTopic(string topic)
    {
        if (_mayBeRabbitMq && topic.Contains('.'))
        {
            AddOnce(
                Kind.DotInOutput,
                $"{DotRule}. If this broker is one, what is published on '{DisplayText.Printable(topic)}' goes astray. "
                    + "Give the asset an id without a dot."
            );
        }
    }

    /// <summary>Looks at one of our own topics that came with too many levels.</summary>
    public void CheckSplitTopic(string topic)
    {
        if (topic[(topic.LastIndexOf('/') + 1)..] is "telemetry" or "events")
        {
            AddOnce(
                Kind.SplitAssetId,
                $"A message came on '{DisplayText.Printable(topic)}', which has too many levels. {DotRule}, "
                    + "so an asset whose id has a dot is not heard there."
            );
        }
    }

    private static bool IsSparkplug(string filter) => filter.StartsWith(SparkplugPrefix, StringComparison.Ordinal);

    private static string WithoutSparkplugPrefix(string filter) =>
        IsSparkplug(filter) ? filter[SparkplugPrefix.Length..] : filter;

    private void Set(Kind kind, bool applies, string warning)
    {
        lock (_lock)
        {
            if (!applies)
            {
                _warnings.Remove(kind);
            }
            else if (_warnings.GetValueOrDefault(kind) != warning)
            {
                _warnings[kind] = warning;
                LogWarning(settings.Address, warning);
            }
        }
    }

    private void AddOnce(Kind kind, string warning)
    {
        lock (_lock)
        {
            if (_warnings.TryAdd(kind, warning))
            {
                LogWarning(settings.Address, warning);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Address}: {Warning}")]
    private partial void LogWarning(string address, string warning);
}
