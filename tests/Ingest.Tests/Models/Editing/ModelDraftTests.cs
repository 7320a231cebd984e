using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Models.Editing;
using Sparewatch.Ingest.Tests.Yaml;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Tests.Models.Editing;

public sealed class ModelDraftTests
{
    private static ModelDraft Draft(string text) => new(new YamlText(text));

    private static string Formula(DraftNode node)
    {
        if (node.Kind == NodeKind.Block)
        {
            return node.Name;
        }

        return $"{node.Kind}({string.Join(' ', node.Members.Select(member => Formula(member.Node)))})";
    }

    private static ModelDraft Connect(ModelDraft draft, string member, string gate) =>
        draft.Connect(draft.Graph.Named(member), draft.Graph.Named(gate) ?? draft.Graph.System);

    [Fact]
    public void A_model_built_from_nothing_reads_as_if_typed()
    {
        var draft = Draft(ModelDraft.Blank).Add(NodeKind.Block, "a").Add(NodeKind.Block, "b").Add(NodeKind.Any, "pair");
        draft = Connect(Connect(Connect(draft, "a", "pair"), "b", "pair"), "pair", "")
            .Set(["blocks", 0, "reserves"], "1");

        Assert.Equal(
            "version: 1\nname: new-system\nblocks:\n  - {id: a, reserves: 1}\n  - {id: b}\nstructure: {all: [pair]}\nparts:\n  pair: {any: [a, b]}\n",
            draft.Yaml.Text
        );
    }

    [Fact]
    public void Renaming_and_deleting_a_block_reach_every_mention()
    {
        var draft = Draft(Untidy.Model);

        var renamed = ModelReader.Parse(draft.Rename(draft.Graph.Named("wheel-y"), "y: 1").Yaml.Text);
        var deleted = ModelReader.Parse(draft.Delete(draft.Graph.Named("wheel-y")).Yaml.Text);

        Assert.Equal(
            ("y: 1", "y: 1", "y: 1"),
            (renamed.Blocks[3].Id, renamed.Blocks[2].Feeds.Single(), renamed.CommonCauses[0].Blocks[1])
        );
        Assert.Equal(3, deleted.Blocks.Count);
        Assert.DoesNotContain("wheel-y", deleted.Text);
    }

    [Fact]
    public void Event_rules_and_what_was_learned_follow_their_block()
    {
        const string Text = """
            blocks: [{id: pump}, {id: fan}]
            sources:
              - topic: plant/pump-room
                events:
                  - {block: pump}
                  - {block: fan}
            learned:
              paths:
                - {block: fan, units: [[0.10, 1e-3]]}
                - {block: pump, units: [[0.20, 2e-3]]}

            """;
        var draft = Draft(Text);

        Assert.Equal(Text.Replace(": pump", ": valve"), draft.Rename(draft.Graph.Named("pump"), "valve").Yaml.Text);
        Assert.Equal(
            string.Join(
                '\n',
                Text.Replace("{id: pump}, ", "").Split('\n').Where(line => !line.Contains("block: pump"))
            ),
            draft.Delete(draft.Graph.Named("pump")).Yaml.Text
        );
    }

    [Fact]
    public void The_default_structure_is_written_out_when_it_is_first_changed()
    {
        var draft = Draft("""{"version": 1, "name": "n", "blocks": [{"id": "a"}, {"id": "b"}, {"id": "c"}]}""");

        Assert.Equal("All(a c)", Formula(draft.Disconnect(draft.Graph.System, 1).Graph.System));
        Assert.Equal("AtLeast(a b c)", Formula(draft.SetKind(draft.Graph.System, NodeKind.AtLeast).Graph.System));
    }

    [Fact]
    public void Random_edits_do_what_they_say_and_keep_every_comment() => Assert.All(Enumerable.Range(0, 20), seed =>
        {
            var random = new Random(seed);
            var draft = Draft(Untidy.Model);
            for (var step = 0; step < 12; step++)
            {
                var gates = draft.Graph.Nodes.FindAll(node => node.Kind != NodeKind.Block);
                var node = draft.Graph.Nodes[random.Next(draft.Graph.Nodes.Count)];
                var gate = gates[random.Next(gates.Count)];
                var nodes = draft.Graph.Nodes.Count;
                var edges = draft.Graph.Nodes.Sum(one => one.Members.Count);
                var uses = draft.Graph.Nodes.Sum(one => one.Members.Count(member => member.Node == node));
                var free =
                    !node.IsSystem
                    && !node.WithAllInputs().Contains(gate)
                    && gate.Members.TrueForAll(member => member.Node != node && gate.Kind != NodeKind.Not);
                (draft, nodes, edges) = random.Next(7) switch
                {
                    0 or 1 when free => (draft.Connect(node, gate), nodes, edges + 1),
                    2 when gate.Members.Count > 0 => (
                        draft.Disconnect(gate, random.Next(gate.Members.Count)),
                        nodes,
                        edges - 1
                    ),
                    3 when !node.IsSystem && node.Path is not ["blocks", 0] => (
                        draft.Delete(node),
                        nodes - 1,
                        edges - uses - node.Members.Count
                    ),
                    4 when !node.IsSystem => (draft.Rename(node, draft.FreeName("new name")), nodes, edges),
                    5 when gate.Kind != NodeKind.Not => (
                        draft.SetKind(gate, (NodeKind)random.Next(1, 4)),
                        nodes,
                        edges
                    ),
                    _ => (draft.Add((NodeKind)random.Next(5), draft.FreeName("added")), nodes + 1, edges),
                };

                Assert.Equal(
                    (nodes, edges),
                    (draft.Graph.Nodes.Count, draft.Graph.Nodes.Sum(one => one.Members.Count))
                );
                Assert.Equal(YamlTextTests.Comments(Untidy.Model), YamlTextTests.Comments(draft.Yaml.Text));
            }
        });

    [Theory]
    [InlineData("blocks: 3\nparts: []\nstructure:")]
    [InlineData(
        "blocks: [a, {id: b, parameters: x}, {id: b}, {}]\nstructure: [b, {}, {at_least: 2}, {not: [b]}, {all: b}, [b], nobody]"
    )]
    [InlineData("blocks: [{id: a}]\nparts: {p: &p {any: [a, q, {not: p}]}, q: *p, r: r, s: }\nstructure: *p")]
    [InlineData("!!map {blocks: !!seq [!!map {id: !!str a}]}")]
    [InlineData("? blocks\n: - id: a\n? structure")]
    public void Any_edit_of_a_broken_draft_works_or_is_refused(string text)
    {
        var draft = Draft(text);
        var edits = draft.Graph.Nodes.SelectMany(node =>
            new Func<ModelDraft>[]
            {
                () => draft.Add(node.Kind, "new"),
                () => draft.AddParameter(node, "c"),
                () => draft.Set([.. node.Path, "parameters", 0, "unit"], "V"),
                () => node.IsSystem ? draft : draft.Delete(node),
                () => node.IsSystem ? draft : draft.Rename(node, "new"),
                () => node.Kind == NodeKind.Block ? draft : draft.SetKind(node, NodeKind.AtLeast),
                () => node.Members.Count > 0 ? draft.Disconnect(node, 0) : draft,
            }.Concat(draft.Graph.Nodes.Select(gate => (Func<ModelDraft>)(() => draft.Connect(node, gate))))
        );

        Assert.All(edits, edit =>
            Assert.True(Record.Exception(edit) is var error && error is null or BadInputException, $"{error}")
        );
    }

    [Theory]
    [InlineData("pointing", "pointing", "contain itself")]
    [InlineData("wheel-y", "pointing", "connected already")]
    [InlineData("link", "radio", "takes no inputs")]
    public void A_senseless_connection_is_refused(string member, string gate, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<BadInputException>(() => Connect(Draft(Untidy.Model), member, gate)).Message
        );
}
