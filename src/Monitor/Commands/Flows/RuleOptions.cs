using System.CommandLine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>The options that choose a batch method and its constants.</summary>
internal sealed class RuleOptions
{
    private const string Auto = "auto";

    /// <summary>No log spans this long, so a longer gap is a mistake.</summary>
    private const int MaxGapYears = 200;

    private const double DaysPerYear = 365.25;

    private readonly Option<string> _method = new Option<string>("--method")
    {
        Description = "How to group. Default: gap with --h0, else auto, which searches for a rule.",
    }.AcceptOnlyFromAmong([.. Enum.GetValues<BatchMethod>().Select(BatchRule.NameOf), Auto]);

    private readonly Option<TimeSpan?> _h0 = SharedOptions.Duration(
        "--h0",
        "The gap that starts a new batch; for window, the length of a batch."
    );
    private readonly Option<TimeSpan?> _h1 = SharedOptions.Duration(
        "--h1",
        "For merge and merge-equal: a longer gap, across which small batches join."
    );
    private readonly Option<TimeSpan?> _h2 = SharedOptions.Duration(
        "--h2",
        "For merge: a still longer gap, across which two small batches join."
    );
    private readonly Option<int?> _d = NumberOptions.Count(
        "--d",
        "For merge and merge-equal: the largest batch that is small. Default: 1.",
        BatchRule.MaxD
    );

    private Option[] Constants => [_h0, _h1, _h2, _d];

    public void AddTo(Command command) => command.AddOptions([_method, .. Constants]);

    /// <returns>Null for <c>auto</c>.</returns>
    public BatchRule? Read(ParseResult parsed)
    {
        var given = Constants
            .Where(option => parsed.GetResult(option) is not null)
            .Select(option => option.Name.TrimStart('-'))
            .ToArray();
        var defaultMethod = given.Length > 0 ? BatchRule.NameOf(BatchMethod.Gap) : Auto;
        var method = parsed.GetValue(_method) ?? defaultMethod;
        if (method != Auto)
        {
            return ReadRule(parsed, method, given);
        }

        if (given.Length > 0)
        {
            throw new BadInputException(
                $"the auto method finds its own constants; leave out --{given[0]}, or name another method"
            );
        }

        return null;
    }

    /// <param name="given">The names of the constants that the command line gives.</param>
    private BatchRule ReadRule(ParseResult parsed, string method, string[] given)
    {
        if (parsed.GetValue(_h0) is not { Ticks: > 0 } h0)
        {
            throw new BadInputException($"the {method} method needs --h0, a positive time such as 30s");
        }

        var rule = new BatchRule
        {
            Method = Enum.GetValues<BatchMethod>().First(known => BatchRule.NameOf(known) == method),
            H0 = h0,
            H1 = parsed.GetValue(_h1) ?? default,
            H2 = parsed.GetValue(_h2) ?? default,
            D = parsed.GetValue(_d) ?? 1,
        };
        var faults = rule.Faults(given.Contains).Select(fault => fault.Message).ToList();
        if (rule.MaxJoiningGap.TotalDays > MaxGapYears * DaysPerYear)
        {
            faults.Add($"a gap must be at most {MaxGapYears}y");
        }

        if (faults.Count > 0)
        {
            throw new BadInputException(string.Join('\n', faults));
        }

        return rule;
    }
}
