using System.CommandLine;
using System.Globalization;
using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Ingest.Flows;
using Sparewatch.Monitor.Analysis.Reports;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Flows;

internal static class RecoveryCommand
{
    public static Command Create(Terminal terminal)
    {
        var moments = new Option<string>("--moments")
        {
            Description = "The moments of dwell time over critical time, from the first.",
            HelpName = "a,b,…",
        };
        var dwell = new Option<string>("--dwell")
        {
            Description = "How long each failure lasted; 'never' for one that was not mended.",
            HelpName = "file",
        };
        var critical = new Option<string>("--critical")
        {
            Description = "How long a failure may last: a file of samples, or one time such as 6h.",
            HelpName = "file",
        };
        var dwellColumn = new Option<string>("--dwell-column")
        {
            Description = "The column of the dwell times, if there are several.",
            HelpName = "heading",
        };
        var criticalColumn = new Option<string>("--critical-column")
        {
            Description = "The same for the critical times.",
            HelpName = "heading",
        };
        var order = NumberOptions.Count(
            "--order",
            $"How many moments to use. Default: all that are given, or {RecoveryRecord.Order} of samples.",
            MomentBounds.MaxMoments
        );
        var files = new FileOptions();
        var command = new Command("recovery", "Will a failure be repaired in time? Bounds that assume no law.")
        {
            moments,
            dwell,
            critical,
            order,
            dwellColumn,
            criticalColumn,
        };

        // These files have no dates or assets, so only the options about their format apply.
        var everyFileOption = new Command("files");
        files.AddTo(everyFileOption);
        everyFileOption
            .Options.Where(option => option.Name is "--decimal" or "--encoding" or "--sheet")
            .ToList()
            .ForEach(command.Add);
        var answers = new AnswerOptions(command, terminal, "the bounds against the number of moments");
        command.SetAction(parsed =>
        {
            var answer = (parsed.GetValue(moments), parsed.GetValue(dwell), parsed.GetValue(critical)) switch
            {
                ({ } list, null, null) => FromMoments(list, parsed.GetValue(order)),
                (null, { } dwells, { } criticals) => FromSamples(
                    RecoveryFiles.Read(
                        dwells,
                        criticals,
                        parsed.GetValue(dwellColumn),
                        parsed.GetValue(criticalColumn),
                        files.Read(parsed)
                    ),
                    parsed.GetValue(order) ?? RecoveryRecord.Order
                ),
                _ => throw new BadInputException("give either --moments, or both --dwell and --critical"),
            };
            answers.Give(parsed, answer, () => Explain(answer, terminal), () => Chart(answer));
        });
        return command;
    }

    private static Answer FromMoments(string list, int? order)
    {
        double[] moments =
        [
            .. list.Split(',')
                .Select(text =>
                    double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var moment)
                        ? moment
                        : throw new BadInputException(
                            $"--moments must be numbers with commas between, such as 0.2,0.08, but holds '{DisplayText.Printable(text)}'"
                        )
                ),
        ];
        if (order > moments.Length || (order ?? moments.Length) > MomentBounds.MaxMoments)
        {
            throw new BadInputException(
                $"--moments gives {moments.Length}, but "
                    + (order is null ? $"the limit is {MomentBounds.MaxMoments}" : $"--order asks for {order}")
            );
        }

        return Tabulate(moments[..(order ?? moments.Length)], count => MomentBounds.Of(moments[..count]), null);
    }

    private static Answer FromSamples(RecoverySamples samples, int order) =>
        Tabulate(
            samples.Moments(order),
            samples.Bounds,
            new Sample(
                samples.Restored,
                samples.Missed,
                samples.CriticalTimes,
                samples.InTime,
                samples.ConfidenceLimit,
                samples.CriticalTimes > 1 ? samples.ConfidenceLimitOfBoth : null
            )
        );

    private static Answer Tabulate(double[] moments, Func<int, MomentBounds> boundsOf, Sample? sample)
    {
        var bounds = Enumerable.Range(1, moments.Length).Select(boundsOf).ToList();
        return new Answer(
            bounds[^1].Lower,
            bounds[^1].Upper,
            bounds[^1].Order,
            [.. bounds.Select((each, j) => new Row(j + 1, moments[j], each.Lower, each.Upper))],
            sample
        );
    }

    private static void Explain(Answer answer, Terminal terminal)
    {
        terminal.Out.WriteLine(
            answer.Lower == answer.Upper
                ? $"A failure is repaired in time with probability {Percent.Of(answer.Lower)}: every law with these moments gives that."
                : $"A failure is repaired in time with probability {Percent.Of(answer.Lower)} to {Percent.Of(answer.Upper)}, whatever the law with these moments."
        );
        if (answer.Sample is { } sample)
        {
            var missed = sample.Missed > 0 ? $" ({DisplayText.Number(sample.Missed)} never mended)" : "";
            terminal.Out.WriteLine(
                $"The moments are those of {DisplayText.Count(sample.Restored + sample.Missed, "failure")}{missed} and "
                    + $"{DisplayText.Count(sample.CriticalTimes, "critical time")}; {Percent.Of(sample.InTime)} of their pairs were in time."
            );
            terminal.Out.WriteLine(
                $"Failures to come may differ: with {Percent.Of(RecoveryConfidence.Level)} confidence, "
                    + $"the probability is at least {Percent.Of(sample.ConfidenceLimit)}."
            );
            if (sample.ConfidenceLimitOfBoth < sample.ConfidenceLimit)
            {
                terminal.Out.WriteLine(
                    $"If the critical times are only a sample too, it is at least {Percent.Of(sample.ConfidenceLimitOfBoth.Value)}."
                );
            }
        }

        if (answer.MomentsUsed < answer.Orders.Count)
        {
            terminal.Out.WriteLine(
                $"Moments after number {answer.MomentsUsed} add nothing: within rounding, the earlier ones fix them."
            );
        }

        terminal.Out.WriteLine();
        terminal.WriteTable(
            ["Moments", "Last moment", "At least", "At most"],
            answer.Orders.Select(row =>
                new[]
                {
                    DisplayText.Number(row.Order),
                    DisplayText.Number(row.Moment),
                    Percent.Of(row.Lower),
                    Percent.Of(row.Upper),
                }
            )
        );
    }

    private static ChartFile Chart(Answer answer) =>
        new(
            "Repair in time",
            "Moments used",
            "Probability",
            [
                new ChartBand("Possible", [.. answer.Orders.Select((row, place) => (place, row.Lower, row.Upper))]),
                new ChartPoints(
                    "",
                    [
                        .. answer.Orders.SelectMany(
                            (row, place) => new (double, double)[] { (place, row.Lower), (place, row.Upper) }
                        ),
                    ]
                )
                {
                    Colour = 0,
                },
                .. answer.Sample is { ConfidenceLimit: var limit }
                    ?
                    [
                        new ChartLine("95% confidence limit", [(0, limit), (answer.Orders.Count - 1, limit)])
                        {
                            Dashed = true,
                        },
                    ]
                    : Array.Empty<ChartSeries>(),
            ]
        )
        {
            Categories = [.. answer.Orders.Select(row => DisplayText.Number(row.Order))],
        };

    private sealed record Row(
        [property: JsonPropertyName("order")] int Order,
        [property: JsonPropertyName("moment")] double Moment,
        [property: JsonPropertyName("lower")] double Lower,
        [property: JsonPropertyName("upper")] double Upper
    );

    private sealed record Sample(
        [property: JsonPropertyName("restored")] int Restored,
        [property: JsonPropertyName("missed")] int Missed,
        [property: JsonPropertyName("critical_times")] int CriticalTimes,
        [property: JsonPropertyName("in_time")] double InTime,
        [property: JsonPropertyName("confidence_limit")] double ConfidenceLimit,
        [property: JsonPropertyName("confidence_limit_of_both")] double? ConfidenceLimitOfBoth
    );

    private sealed record Answer(
        [property: JsonPropertyName("lower")] double Lower,
        [property: JsonPropertyName("upper")] double Upper,
        [property: JsonPropertyName("moments_used")] int MomentsUsed,
        [property: JsonPropertyName("orders")] List<Row> Orders,
        [property: JsonPropertyName("sample")] Sample? Sample
    );
}
