namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Collects and checks the definitions of a set of Open-PSA files.</summary>
internal sealed class PsaDefinitions
{
    /// <summary>The gates, basic events and house events. A common-cause group defines its own members.</summary>
    public PsaNames Events { get; } = new();

    public PsaNames Parameters { get; } = new();

    /// <summary>The common-cause group of each of its members.</summary>
    public Dictionary<PsaNode, PsaNode> GroupOf { get; } = [];

    public static PsaNode Distribution(PsaNode group) => group.Children[1].Children[0];

    public static PsaNode Beta(PsaNode group) => Factor(group).Children[0];

    public void Add(PsaNode root)
    {
        if (root.Tag != "opsa-mef")
        {
            throw root.Error($"this is not an Open-PSA file: it starts with <{root.Tag}>, not <opsa-mef>");
        }

        AddContents(root);
    }

    private static PsaNode Factor(PsaNode group) =>
        group.Children[2] is { Tag: "factors", Children: [var only] } ? only : group.Children[2];

    private void AddContents(PsaNode container)
    {
        container.Expect(0, PsaNode.Unlimited, "name", "role");
        foreach (var node in container.Children)
        {
            switch (node.Tag)
            {
                case "define-fault-tree" or "model-data" when container.Tag == "opsa-mef":
                case "define-component":
                    AddContents(node);
                    break;
                case "define-gate" or "define-basic-event" or "define-house-event":
                    node.Expect(node.Tag == "define-gate" ? 1 : 0, 1, "name", "role");
                    Events.Define(node);
                    break;
                case "define-parameter":
                    node.Expect(1, 1, "name", "role", "unit");
                    Parameters.Define(node);
                    break;
                case "define-CCF-group":
                    AddGroup(node);
                    break;
                default:
                    throw node.Unsupported($"in <{container.Tag}>");
            }
        }
    }

    private void AddGroup(PsaNode group)
    {
        var model = group.Required("model");
        if (model != "beta-factor")
        {
            throw group.Error($"the common-cause model '{model}' is not supported; beta-factor is");
        }

        group.Expect(minChildren: 3, maxChildren: 3, "name", "model");
        var members = group.Children[0];
        var distribution = group.Children[1];
        var factor = Factor(group);
        if (members.Tag != "members" || distribution.Tag != "distribution" || factor.Tag != "factor")
        {
            throw group.Error("a beta-factor group holds <members>, <distribution> and one <factor>, in that order");
        }

        members.Expect(2, PsaNode.Unlimited);
        distribution.Expect(1, 1);
        factor.Expect(1, 1, "level");
        if (factor["level"] is { } level && level != $"{members.Children.Count}")
        {
            throw factor.Error(
                $"the level of a beta factor is the number of members, {members.Children.Count}, but is '{level}'"
            );
        }

        foreach (var member in members.Children)
        {
            member.Expect(0, 0, "name");
            if (member.Tag != "basic-event")
            {
                throw member.Unsupported("in <members>");
            }

            Events.Define(member);
            GroupOf[member] = group;
        }
    }
}
