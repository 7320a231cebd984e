using Sparewatch.Core.Contacts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>Reads a scenario's <c>passes</c>.</summary>
internal static class PassReader
{
    /// <summary>This lies beyond any real mission, and only keeps the times in range.</summary>
    private const int MaxPeriodYears = 1;

    /// <summary>Some passes must take place, or the search for the next one would never end.</summary>
    private const double MaxMissedShare = 0.9;

    /// <summary>Each slot ahead holds a contact, and one more may have begun.</summary>
    private const int MaxSlotsAhead = ContactPlan.MaxPending - 1;

    /// <returns>Null when the section has an error that leaves no plan.</returns>
    public static PassPlan? Read(YamlValue section, TimeSpan interval, ScenarioNames names)
    {
        var keys = section.Mapping("every", "length", "missed", "recorder", "at", "stations", "notice");
        var missed = keys["missed"]?.Number(0, MaxMissedShare) ?? 0;
        var recorder = keys["recorder"]?.Boolean() ?? false;
        var every = keys.Required("every")?.Duration(maxYears: MaxPeriodYears);
        var at = names.ReadMoment(keys["at"]);
        var notice = keys["notice"]?.DurationAtLeast(PassPlan.PlanningInterval);
        var stations = ScenarioNames.ReadAll(keys["stations"], station => station.Name(Names.Fault) ?? "");

        // A pass shorter than the interval could hold no sample, but a planned one begins with a frame of its own.
        var minLength = stations.Count > 0 ? TimeSpan.FromSeconds(1) : interval;
        var length = keys.Required("length")?.DurationAtLeast(minLength);
        if (every is null || length is null)
        {
            return null;
        }

        if (length > every)
        {
            section.Error("a pass cannot be longer than the time from one to the next");
        }

        var plan = new PassPlan(every.Value, length.Value, missed, recorder)
        {
            At = at,
            Stations = stations,
            Notice = notice ?? PassPlan.DefaultNotice,
        };
        CheckAnnouncements(plan, section, keys);
        return plan;
    }

    private static void CheckAnnouncements(PassPlan plan, YamlValue section, YamlMapping keys)
    {
        if (!plan.IsAnnounced)
        {
            keys["notice"]?.Error("notice applies to announced passes, so it needs 'stations'");
            return;
        }

        if (plan.Notice / plan.Every > MaxSlotsAhead)
        {
            section.Error($"a monitor's plan holds {ContactPlan.MaxPending} contacts ahead; shorten 'notice'");
        }

        if (Contact.TimesFault(default, default(DateTime) + plan.Length) is { } fault)
        {
            section.Error(fault);
        }
    }
}
