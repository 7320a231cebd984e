using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the <c>nominal</c>, <c>low</c> and <c>high</c> of a parameter or of one of its modes.</summary>
internal static class EnvelopeReader
{
    /// <summary>
    /// With one limit and no nominal value, the first guess is this share of the limit's size inside it. The first
    /// sample inside the limit replaces the guess.
    /// </summary>
    private const double GuessedMarginShare = 0.1;

    /// <param name="inheritedNominal">The parameter's nominal value, for a mode that gives none of its own.</param>
    public static Envelope Read(YamlMapping keys, YamlValue? inheritedNominal = null)
    {
        var low = Side.Read(keys["low"], direction: -1);
        var high = Side.Read(keys["high"], direction: 1);
        if (keys["nominal"] is { } given)
        {
            return given.Number() is { } nominal ? Around(nominal, low, high) : new(Nominal: 0, Low: null, High: null);
        }

        var inherited = inheritedNominal?.Number();
        if (inherited is { } value && low?.IsInside(value) != false && high?.IsInside(value) != false)
        {
            return Around(value, low, high);
        }

        return WithoutNominal(low, high);
    }

    private static Envelope Around(double nominal, Side? low, Side? high) =>
        new(nominal, low?.Around(nominal), high?.Around(nominal));

    private static Envelope WithoutNominal(Side? low, Side? high)
    {
        if ((low ?? high) is not { } either)
        {
            return new Envelope(Nominal: 0, Low: null, High: null);
        }

        var nominal = either.GuessNominal();
        if (low is not null && high is not null)
        {
            nominal = double.Lerp(low.Innermost, high.Innermost, 0.5);
            if (!low.IsInside(nominal) || !high.IsInside(nominal))
            {
                high.Section.Error(
                    $"the high limit {DisplayText.Number(high.Innermost)} must lie above "
                        + $"the low limit {DisplayText.Number(low.Innermost)}"
                );
            }
        }

        return new Envelope(nominal, low?.AsWritten(), high?.AsWritten()) { LearnsNominal = true };
    }

    /// <summary>The limits of one side as the model writes them. It has a dangerous or a critical limit.</summary>
    /// <param name="Direction">-1 for the low side, and 1 for the high side.</param>
    private sealed record Side(YamlValue Section, int Direction, double? Dangerous, double? Switch, double? Critical)
    {
        public double Innermost =>
            Direction * new[] { Dangerous, Switch, Critical }.Min(limit => Direction * limit)!.Value;

        private double Outermost => Critical ?? Dangerous!.Value;

        public static Side? Read(YamlValue? section, int direction)
        {
            if (section is null)
            {
                return null;
            }

            var keys = section.Mapping("dangerous", "switch", "critical");
            var dangerous = keys["dangerous"]?.Number();
            var switchLimit = keys["switch"]?.Number();
            var isWarningAlone = keys["dangerous"] is not null && keys["switch"] is null && keys["critical"] is null;
            var critical = isWarningAlone ? null : keys.Required("critical")?.Number();
            var outermost = isWarningAlone ? dangerous : critical;
            return outermost is null ? null : new Side(section, direction, dangerous, switchLimit, critical);
        }

        public bool IsInside(double value) => (Innermost - value) * Direction > 0;

        public double GuessNominal()
        {
            // Two limits show their own scale: this is the value for which the inner one would be the default.
            var gap = Math.Abs(Outermost - Innermost);
            var margin = gap * Limits.DangerousShare / (1 - Limits.DangerousShare);
            if (gap == 0)
            {
                margin = Innermost == 0 ? 1 : GuessedMarginShare * Math.Abs(Innermost);
            }

            return Innermost - (Direction * margin);
        }

        /// <summary>
        /// No dangerous limit is made up. It would rest on a guess, and a healthy value may sit close to its limit.
        /// </summary>
        public Limits AsWritten()
        {
            void CheckInnerLimit(string key, double? limit)
            {
                if ((limit - Critical) * Direction > 0)
                {
                    var where = Direction < 0 ? "below" : "above";
                    Error(
                        key,
                        limit!.Value,
                        $"must not lie {where} the critical limit {DisplayText.Number(Outermost)}"
                    );
                }
            }

            CheckInnerLimit("dangerous", Dangerous);
            CheckInnerLimit("switch", Switch);
            return new Limits(Dangerous ?? Outermost, Switch, Critical);
        }

        public Limits? Around(double nominal)
        {
            var nominalText = $"nominal value {DisplayText.Number(nominal)}";
            if ((Outermost - nominal) * Direction <= 0)
            {
                var where = Direction < 0 ? "below" : "above";
                Error(Critical is null ? "dangerous" : "critical", Outermost, $"must lie {where} the {nominalText}");
                return null;
            }

            void CheckInnerLimit(string key, double? value)
            {
                if (value is { } limit && (limit - nominal) / (Outermost - nominal) is <= 0 or > 1)
                {
                    var criticalText = $"critical limit {DisplayText.Number(Outermost)}";
                    Error(key, limit, $"must lie between the {nominalText} and the {criticalText}");
                }
            }

            CheckInnerLimit("dangerous", Dangerous);
            CheckInnerLimit("switch", Switch);
            var defaultDangerous = nominal + (Limits.DangerousShare * (Outermost - nominal));
            return new Limits(Dangerous ?? defaultDangerous, Switch, Critical);
        }

        private void Error(string key, double limit, string rule) =>
            Section.Entry(key)!.Error($"the {Section.Key} {key} limit {DisplayText.Number(limit)} {rule}");
    }
}
