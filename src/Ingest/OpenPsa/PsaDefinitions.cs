namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Collects and checks the definitions of a set of Open-PSA files.</summary>
internal sealed class PsaDefinitions
{
    /// <summary>The gates, basic events and house events. A common-cause group defines its own members.</summary>
    public PsaNames Events { get; } = new();

    public PsaNames Parameters { get; } = new();

    public List<PsaCauseGroup> Groups { get; } = [];

    /// <summary>The common-cause group of each of its members.</summary>
    public Dictionary<PsaNode, PsaCauseGroup> GroupOf { get; } = [];

    public void Add(PsaNode root)
    {
        if (root.Tag != "opsa-mef")
        {
            throw root.Error($"this is not an Open-PSA file: it starts with <{root.Tag}>, not <opsa-mef>");
        }

        AddContents(root);
    }

    private void AddContents(PsaNode container)
    {
        container.Expect(0, PsaNode.Unlimited, "name", "role");
        foreach (var node in container.Children)
        {
            switch (node.Tag)
            {
                // One <opsa-mef> stands in another when a whole file is included.
                case "define-fault-tree" or "model-data" or "opsa-mef" when container.Tag == "opsa-mef":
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
                    AddGroup(new PsaCauseGroup(node));
                    break;
                default:
                    throw node.Unsupported($"in <{container.Tag}>");
            }
        }
    }

    private void AddGroup(PsaCauseGroup group)
    {
        Groups.Add(group);
        foreach (var member in group.Members)
        {
            Events.Define(member);
            GroupOf[member] = group;
        }
    }
}
