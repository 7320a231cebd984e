using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Says why any of a replay's input did not count, or looks wrong.</summary>
internal static class ReplayWarnings
{
    /// <summary>Further warnings of a kind are only counted, so that they do not bury the result.</summary>
    private const int MaxWarningsOfKind = 10;

    /// <summary>A value this many times above or below its nominal one is probably in another unit.</summary>
    private const double WrongUnitFactor = 100;

    public static void Write(ReplayResult result, Terminal terminal)
    {
        var input = result.Document.Input;
        var topics = input.UnmatchedTopics.Select(topic =>
            $"no source matches the topic '{topic.Topic}' ({DisplayText.Count(topic.Messages, "message")})"
        );
        var rejections = input.RejectionCauses.Select(cause =>
            $"{cause.Count:N0} rejected, first at {cause.FirstPlace}: {cause.Cause}"
        );
        WarnOf("unknown channels", [.. input.UnknownChannels.Select(Describe)], terminal);
        WarnOf("topics", [.. topics], terminal);
        WarnOf("causes", [.. rejections], terminal);
        WarnOf("such channels", DescribeFarFromNominal(result.Document, result.Models), terminal);
    }

    public static void ThrowIfNothingAccepted(InputStatus input, bool isFromFiles)
    {
        if (input.Accepted != 0)
        {
            return;
        }

        if (input.Unknown > 0)
        {
            throw new BadInputException(
                "No channel of the input is in the model. Rename its channels, or draft a model with 'sparewatch init'."
            );
        }

        // A recording of a service that has taken no input is no error.
        if (isFromFiles)
        {
            throw new BadInputException(
                input.Rejected > 0 ? "All of the input was rejected." : "The input holds no samples and no events."
            );
        }
    }

    private static void WarnOf(string kind, List<string> warnings, Terminal terminal)
    {
        foreach (var warning in warnings.Take(MaxWarningsOfKind))
        {
            terminal.Warn(warning);
        }

        if (warnings.Count > MaxWarningsOfKind)
        {
            terminal.Warn($"and {warnings.Count - MaxWarningsOfKind} more {kind}; --json lists them");
        }
    }

    private static string Describe(UnknownChannel unknown)
    {
        var samples = DisplayText.Count(unknown.Samples, "sample");
        var suggestion = unknown.Nearest is { } nearest ? $"; did you mean '{nearest}'?" : "";
        return $"the model has no channel '{unknown.Channel}' ({samples}){suggestion}";
    }

    /// <summary>On a side with no limit, a value with a wrong prefix (mV for V) would pass as healthy.</summary>
    private static List<string> DescribeFarFromNominal(ReplayDocument status, ModelSet models) =>
        [
            .. status
                .Assets.GroupBy<AssetStatus, AssetModel>(
                    asset => models.Of(asset.Id),
                    ReferenceEqualityComparer.Instance
                )
                .SelectMany(assets => DescribeFarFromNominal(assets, assets.Key)),
        ];

    private static List<string> DescribeFarFromNominal(IEnumerable<AssetStatus> assets, AssetModel model)
    {
        var nominals = model
            .Parameters.Where(parameter => parameter.ModeChannel is null)
            .Where(parameter => parameter.Envelope is { HasLimits: true, LearnsNominal: false, Nominal: not 0 })
            .ToLookup(parameter => parameter.Channel, parameter => parameter.Envelope.Nominal);
        var suspects = assets
            .SelectMany(asset => asset.Blocks)
            .SelectMany(block => block.Parameters)
            .Where(parameter => nominals[parameter.Channel].Any(nominal => IsNormalButFarFrom(nominal, parameter)))
            .DistinctBy(parameter => parameter.Channel);
        return [.. suspects.Select(parameter => Describe(parameter, nominals[parameter.Channel].First()))];
    }

    private static bool IsNormalButFarFrom(double nominal, ParameterStatus parameter)
    {
        if (parameter is not { State: HealthState.Normal, Expected: { } expected })
        {
            return false;
        }

        var ratio = expected / nominal;
        return ratio > WrongUnitFactor || (ratio > 0 && ratio < 1 / WrongUnitFactor);
    }

    private static string Describe(ParameterStatus parameter, double nominal) =>
        $"'{parameter.Channel}' reads {DisplayText.Quantity(parameter.Expected!.Value, parameter.Unit)}, "
        + $"but its nominal value is {DisplayText.Number(nominal)}; check its unit";
}
