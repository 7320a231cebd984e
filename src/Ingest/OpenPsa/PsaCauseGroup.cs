using MathNet.Numerics;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>A common-cause group of an Open-PSA file, and the causes that it stands for.</summary>
/// <remarks>
/// A beta-factor group has one cause, which fails every member. The other models have a cause for each combination of
/// members, with a probability that depends on how many it fails. That number is the cause's level.
/// </remarks>
internal sealed class PsaCauseGroup
{
    /// <summary>Causes double with each member. This allows every combination of ten.</summary>
    private const int MaxCauses = 1024;

    /// <summary>Each cause lists its members and is named after them, so this bounds its memory.</summary>
    private const int MaxCombinedMembers = 100;

    /// <summary>Published factors are rounded, so their sum may miss 1 by this much.</summary>
    private const double SumTolerance = 1e-4;

    private readonly PsaNode _group;
    private readonly string _model;

    /// <summary>The factors' expressions, from the lowest level up.</summary>
    private readonly PsaNode[] _factors;

    public PsaCauseGroup(PsaNode group)
    {
        _group = group;
        _model = group.Required("model");
        if (_model is not ("beta-factor" or "MGL" or "alpha-factor" or "phi-factor"))
        {
            throw group.Error(
                $"the common-cause model '{_model}' is not supported; beta-factor, MGL, alpha-factor and phi-factor are"
            );
        }

        group.Expect(minChildren: 3, maxChildren: 3, "name", "model");
        Members = ReadMembers(Part("members"));
        var distribution = Part("distribution");
        distribution.Expect(1, 1);
        Distribution = distribution.Children[0];
        _factors = OrderByLevel(group.Children.Find(part => part.Tag == "factor") is { } only ? [only] : ListFactors());
    }

    public List<PsaNode> Members { get; }

    /// <summary>The expression of each member's whole failure probability.</summary>
    public PsaNode Distribution { get; }

    private int LowestLevel =>
        _model switch
        {
            "beta-factor" => Members.Count,
            "MGL" => 2,
            _ => 1,
        };

    public BadInputException Error(string message) => _group.Error(message);

    /// <summary>Checks the factors, and lists the causes that fail at least one of the tree's elements.</summary>
    /// <param name="elementOf">The index of each basic event that the tree uses.</param>
    public List<CauseGroup> Causes(PsaExpressions expressions, Dictionary<PsaNode, int> elementOf)
    {
        int[] ElementsAmong(IEnumerable<PsaNode> members) =>
            [.. members.Where(elementOf.ContainsKey).Select(member => elementOf[member])];

        var name = _group.Required("name");
        var factors = Array.ConvertAll(_factors, factor => ReadFactor(factor, expressions));
        if (_model == "beta-factor")
        {
            var elements = ElementsAmong(Members);
            return elements.Length > 0 ? [new CauseGroup(name, factors[0], elements)] : [];
        }

        var shares = Shares(factors);
        if (!Members.Exists(elementOf.ContainsKey))
        {
            return [];
        }

        var causes = new List<CauseGroup>();
        foreach (var level in CommonLevels(shares))
        {
            foreach (var members in Combinations(level, from: 0))
            {
                var names = string.Join(' ', members.Select(PsaNames.NameOf));
                causes.Add(new($"{name}[{names}]", shares[level - 1], ElementsAmong(members), OwnShare: shares[0]));
            }
        }

        return causes.FindAll(cause => cause.Members.Length > 0);
    }

    private static List<PsaNode> ReadMembers(PsaNode members)
    {
        members.Expect(2, PsaNode.Unlimited);
        foreach (var member in members.Children)
        {
            member.Expect(0, 0, "name");
            if (member.Tag != "basic-event")
            {
                throw member.Unsupported("in <members>");
            }
        }

        return members.Children;
    }

    private static double ReadFactor(PsaNode expression, PsaExpressions expressions)
    {
        var factor = expressions.Read(expression);
        if (factor.Law == TimeLaw.Constant && factor.At(0) is >= 0 and <= 1)
        {
            return factor.At(0);
        }

        throw expression.Error("a common-cause factor must be a constant from 0 to 1");
    }

    private PsaNode Part(string tag) =>
        _group.Children.Find(part => part.Tag == tag)
        ?? throw Error($"a common-cause group holds <members>, <distribution> and <factors>, but <{tag}> is missing");

    private List<PsaNode> ListFactors()
    {
        var factors = Part("factors");
        factors.Expect(1, Members.Count - LowestLevel + 1);
        return factors.Children;
    }

    private PsaNode[] OrderByLevel(List<PsaNode> factors)
    {
        var levels = Enumerable.Range(LowestLevel, factors.Count).Select(level => $"{level}").ToList();
        var expressions = new PsaNode[factors.Count];
        var index = -1;
        foreach (var factor in factors)
        {
            if (factor.Tag != "factor")
            {
                throw factor.Unsupported("in <factors>");
            }

            // A factor that names no level follows the one before it.
            factor.Expect(1, 1, "level");
            index = factor["level"] is { } level ? levels.IndexOf(level) : index + 1;
            if (index < 0 || index >= expressions.Length || expressions[index] is not null)
            {
                var wanted = levels.Count == 1 ? $"level {levels[0]}" : $"each level from {levels[0]} to {levels[^1]}";
                throw factor.Error($"this {_model} group needs one factor of {wanted}");
            }

            expressions[index] = factor.Children[0];
        }

        return expressions;
    }

    /// <summary>For each level from 1, the share of a member's failure probability that one cause has.</summary>
    private double[] Shares(double[] factors)
    {
        if (Members.Count > MaxCombinedMembers)
        {
            throw Error($"the group has more than the limit of {MaxCombinedMembers} members for the {_model} model");
        }

        return _model switch
        {
            "MGL" => GreekLetterShares(factors),
            "alpha-factor" => AlphaShares(factors),
            _ => PhiShares(factors),
        };
    }

    /// <summary>Each letter is the chance that a failure of at least some members takes at least one more.</summary>
    private double[] GreekLetterShares(double[] letters)
    {
        var shares = new double[letters.Length + 1];
        var reachesLevel = 1.0;
        for (var level = 1; level <= shares.Length; level++)
        {
            var goesFurther = letters.ElementAtOrDefault(level - 1);
            shares[level - 1] = reachesLevel * (1 - goesFurther) / CausesPerMember(level);
            reachesLevel *= goesFurther;
        }

        return shares;
    }

    /// <summary>Each alpha is the fraction of all failure events that fail exactly that many members.</summary>
    private double[] AlphaShares(double[] alphas)
    {
        var failures = alphas.Select((alpha, index) => (index + 1) * alpha).ToArray();
        var total = failures.Sum();
        if (total == 0)
        {
            throw Error("the alpha factors are all 0");
        }

        return [.. failures.Select((failure, index) => failure / total / CausesPerMember(index + 1))];
    }

    /// <summary>The standard wants a sum of 1 over levels in one place, and over causes in another.</summary>
    private double[] PhiShares(double[] phis)
    {
        var overLevels = phis.Sum();
        var overCauses = phis.Select((phi, index) => phi * CausesPerMember(index + 1)).Sum();
        if (Math.Abs(overLevels - 1) > SumTolerance && Math.Abs(overCauses - 1) > SumTolerance)
        {
            throw Error($"the phi factors must add up to 1, but add up to {DisplayText.Number(overLevels)}");
        }

        return phis;
    }

    private double CausesPerMember(int level) => SpecialFunctions.Binomial(Members.Count - 1, level - 1);

    /// <summary>The levels above 1 whose causes can occur.</summary>
    private List<int> CommonLevels(double[] shares)
    {
        var levels = Enumerable.Range(2, shares.Length - 1).Where(level => shares[level - 1] > 0).ToList();
        if (levels.Sum(level => SpecialFunctions.Binomial(Members.Count, level)) > MaxCauses)
        {
            throw Error(
                $"the group's {Members.Count} members can fail together in more than the limit of {MaxCauses} "
                    + "combinations; give fewer levels, or use the beta-factor model"
            );
        }

        return levels;
    }

    /// <summary>Lists each way to choose some of the members from an index on.</summary>
    private IEnumerable<PsaNode[]> Combinations(int size, int from)
    {
        if (size == 0)
        {
            yield return [];
            yield break;
        }

        for (var first = from; first <= Members.Count - size; first++)
        {
            foreach (var rest in Combinations(size - 1, first + 1))
            {
                yield return [Members[first], .. rest];
            }
        }
    }
}
