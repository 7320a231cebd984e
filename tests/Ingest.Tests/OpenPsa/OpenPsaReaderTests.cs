using System.Text;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Ingest.OpenPsa;

namespace Sparewatch.Ingest.Tests.OpenPsa;

public sealed class OpenPsaReaderTests
{
    private const string A = "<event name='a'/>",
        B = "<basic-event name='b'/>",
        C = "<event name='c' type='basic-event'/>";

    private const string Data = """
        <opsa-mef><model-data>
          <define-basic-event name="a"><label>first</label><float value="0.1"/></define-basic-event>
          <define-basic-event name="b"><float value="0.2"/></define-basic-event>
          <define-basic-event name="c"><float value="0.3"/></define-basic-event>
          <define-house-event name="on"><constant value="true"/></define-house-event>
          <define-house-event name="off"/>
        </model-data></opsa-mef>
        """;

    private static string Tree(string formula, string more = "") =>
        $"<opsa-mef><define-fault-tree name='t'>\n<define-gate name='top'>{formula}</define-gate>\n{more}</define-fault-tree></opsa-mef>";

    private static string Event(string expression, string more = "") =>
        Tree("<event name='x'/>", $"<define-basic-event name='x'>{expression}</define-basic-event>{more}");

    private static FaultTreeEvaluator Read(string tree, string top = null) =>
        FaultTreeEvaluator.Of(
            AnalysisFile.Tree([new("tree.xml", tree), new("data.xml", Data)], top),
            new CompileLimits()
        );

    private static double Probability(string tree, string top = null) =>
        Read(tree, top) is var study ? study.Diagram.Probability(study.ChancesAt(100).Events) : 0;

    private static string Refusal(string tree) => Assert.Throws<BadInputException>(() => Probability(tree)).Message;

    [Theory]
    [InlineData($"<and>{A}{B}</and>", 0.02)]
    [InlineData($"<or>{A}{B}</or>", 0.28)]
    [InlineData($"<nand>{A}{B}</nand>", 0.98)]
    [InlineData($"<nor>{A}{B}</nor>", 0.72)]
    [InlineData($"<not>{A}</not>", 0.9)]
    [InlineData($"<xor>{A}{B}</xor>", 0.26)]
    [InlineData($"<xor>{A}{B}{C}</xor>", 0.404)]
    [InlineData($"<iff>{A}{B}</iff>", 0.74)]
    [InlineData($"<imply>{A}{B}</imply>", 0.92)]
    [InlineData($"<atleast min='2'>{A}{B}{C}</atleast>", 0.098)]
    [InlineData($"<cardinality min='1' max='2'>{A}{B}{C}</cardinality>", 0.49)]
    [InlineData($"<and>{A}<house-event name='on'/></and>", 0.1)]
    [InlineData($"<and>{A}<house-event name='off'/></and>", 0)]
    [InlineData($"<or>{A}<constant value='true'/></or>", 1)]
    [InlineData($"<or>{A}<not>{A}</not></or>", 1)]
    public void Each_operator_has_its_meaning(string formula, double probability) =>
        Assert.Equal(probability, Probability(Tree(formula)), 1e-15);

    [Theory]
    [InlineData("<exponential><float value='1e-15'/><system-mission-time/></exponential>", 1e-13)]
    [InlineData(
        "<Weibull><int value='160'/><int value='2'/><int value='20'/><system-mission-time/></Weibull>",
        0.221199216928595
    )]
    [InlineData(
        "<div><sub><parameter name='p'/><int value='1'/></sub><mul><int value='2'/><system-mission-time/></mul></div>",
        0.01
    )]
    [InlineData("<uniform-deviate><float value='0.1'/><float value='0.3'/></uniform-deviate>", 0.2)]
    [InlineData("<lognormal-deviate><float value='-2.5'/><float value='1'/></lognormal-deviate>", 0.135335283236613)]
    [InlineData("<beta-deviate><int value='1'/><parameter name='p'/></beta-deviate>", 0.25)]
    public void Expressions_give_probabilities(string expression, double probability) =>
        Assert.Equal(
            probability,
            Probability(
                Event(expression, "<define-parameter name='p' unit='hours'><int value='3'/></define-parameter>")
            ),
            1e-12 * probability
        );

    [Theory]
    [InlineData("mod(T 0.75)", 0.25)]
    [InlineData("histogram(100 bin(110 0.2) bin(140 0.6))", 0.5)]
    [InlineData("ite(gt(T 50) 0.3 log(-1))", 0.3)]
    [InlineData("ite(0 div(0 0) 0.4)", 0.4)]
    [InlineData("switch(case(lt(T 50) 0.1) case(lt(T 150) 0.2) case(1 0.3) 0.4)", 0.2)]
    [InlineData("switch(0.4)", 0.4)]
    public void Choices_remainders_and_histograms_follow_the_standard(string expression, double probability) =>
        Assert.Equal(probability, Probability(Event(PsaText.Expression(expression))), 1e-15);

    [Theory]
    [InlineData("ite(1 acos(2) 0)", "<acos> is outside its range")]
    [InlineData("ite(gt(T 1) mod(1 0) 0)", "<mod> is outside its range")]
    [InlineData("histogram(1 bin(1 0.5))", "<histogram> is outside its range")]
    [InlineData("switch(0.1 0.2)", "<float> is not supported in the place of a <case>")]
    [InlineData("periodic-test(0.1 0.1 0.1 10 0 0 11 1 1 0 T)", "<periodic-test> is outside its range")]
    public void A_bad_expression_is_refused(string expression, string message) =>
        Assert.Contains(message, Refusal(Event(PsaText.Expression(expression))));

    [Theory]
    [InlineData("exponential(0.001 mod(T 720))", null)]
    [InlineData("ite(lt(T 5) 0 1)", null)]
    [InlineData("ite(1 exponential(0.001 T) 0)", 1000.0)]
    public void A_probability_that_may_jump_has_no_mean_life(string expression, double? hours) =>
        Assert.Equal(hours, (float?)MeanLife.Of(Read(Event(PsaText.Expression(expression)))).Hours);

    // Three members with a probability of 0.1. The numbers are the standard's Q1, Q2 and Q3.
    [Theory]
    [InlineData("MGL", "0.2 0.3", 0.08, 0.007, 0.006)]
    [InlineData("alpha-factor", "0.8 0.15 0.05", 0.064, 0.012, 0.012)]
    [InlineData("phi-factor", "0.85 0.1 0.05", 0.085, 0.01, 0.005)]
    [InlineData("phi-factor", "0.75 0.1 0.05", 0.075, 0.01, 0.005)]
    public void A_group_has_a_cause_for_each_combination(
        string model,
        string factors,
        double one,
        double two,
        double three
    )
    {
        var study = Read(Tree("<event name='m1'/>", PsaText.Group(model, 3, factors)));

        Assert.Equal(
            ["m1", "g[m1 m2]", "g[m1 m3]", "g[m1 m2 m3]"],
            Enumerable.Range(0, 4).Select(study.Tree.EventName)
        );
        Assert.Equal([one, two, two, three], study.ChancesAt(0).Events, (a, b) => Math.Abs(a - b) < 1e-15);
    }

    [Fact]
    public void Levels_and_parts_of_a_group_may_come_in_any_order()
    {
        const string Group = """
            <define-CCF-group name="g" model="MGL">
              <members><basic-event name="m1"/><basic-event name="m2"/><basic-event name="m3"/></members>
              <factors><factor level="3"><float value="0.3"/></factor><factor level="2"><float value="0.2"/></factor></factors>
              <distribution><float value="0.1"/></distribution>
            </define-CCF-group>
            """;
        const string Both = "<and><event name='m1'/><event name='m2'/></and>";

        Assert.Equal(Probability(Tree(Both, PsaText.Group("MGL", 3, "0.2 0.3"))), Probability(Tree(Both, Group)));
        Assert.Contains("one factor of each level from 2 to 3", Refusal(Tree(Both, Group.Replace("\"3\"", "\"2\""))));
    }

    [Theory]
    [InlineData("MGL", 2, "0.1 0.1", "<factors> holds 2 elements, but takes 1")]
    [InlineData("MGL", 3, "1.5", "a constant from 0 to 1")]
    [InlineData("MGL", 3, "T", "a constant from 0 to 1")]
    [InlineData("alpha-factor", 2, "0 0", "all 0")]
    [InlineData("phi-factor", 2, "0.9 0.2", "must add up to 1, but add up to 1.1")]
    [InlineData("MGL", 60, "0.1 0.1 0.1 0.1 0.1 0.1 0.1 0.1", "limit of 1024 combinations")]
    [InlineData("MGL", 101, "0", "limit of 100 members")]
    public void A_bad_or_huge_group_is_refused(string model, int members, string factors, string message) =>
        Assert.Contains(message, Refusal(Tree("<event name='m1'/>", PsaText.Group(model, members, factors))));

    [Fact]
    public void A_weibull_life_has_its_mean()
    {
        var study = Read(
            Event("<Weibull><int value='1000'/><int value='2'/><int value='50'/><system-mission-time/></Weibull>")
        );

        Assert.Equal(50 + (500 * Math.Sqrt(Math.PI)), MeanLife.Of(study).Hours.Value, 1e-4);
    }

    [Fact]
    public void A_private_name_hides_a_public_one_only_inside_its_component()
    {
        var tree = Tree(
            $"<or><gate name='part.g'/>{A}</or>",
            $"""
            <define-component name="part" role="private">
              <define-gate name="g">{A}</define-gate>
              <define-basic-event name="a"><float value="0.5"/></define-basic-event>
            </define-component>
            """
        );

        Assert.Equal(0.55, Probability(tree), 1e-15);
        Assert.Equal(0.5, Probability(tree, "t.part.g"));
    }

    [Theory]
    [InlineData($"<majority>{A}</majority>", "", "tree.xml:2: <majority> is not supported in a formula")]
    [InlineData(A, "<define-substitution name='s'/>", "tree.xml:3: <define-substitution> is not supported")]
    [InlineData(A, "<include file='other.xml'/>", "<include> is not supported")]
    [InlineData(
        A,
        "<define-parameter name='unused'><extern-function/></define-parameter>",
        "<extern-function> is not supported in an expression"
    )]
    [InlineData(
        A,
        "<define-parameter name='p' unit='fit'><int value='1'/></define-parameter>",
        "the unit 'fit' is not supported"
    )]
    [InlineData(A, "<define-parameter name='p'><parameter name='p'/></define-parameter>", "'p' depends on itself")]
    [InlineData(A, "<define-CCF-group name='g' model='BFR'/>", "the common-cause model 'BFR' is not supported")]
    [InlineData($"<cardinality min='2' max='1'>{A}{B}</cardinality>", "", "'min' is 2 and 'max' is 1")]
    [InlineData(A, $"<define-gate name='other'>{B}</define-gate>", "2 top gates (top, other); choose one with --top")]
    [InlineData(A, "<define-basic-event name='b'/>", "data.xml:3: 'b' is already defined at tree.xml:3")]
    [InlineData(
        "<gate name='g'/>",
        "<define-gate name='g'><not><gate name='top'/></not></define-gate>",
        "contains itself"
    )]
    [InlineData("<gate name='a'/>", "", "'a' is used as a gate")]
    [InlineData("<event name='elsewhere'/>", "", "'elsewhere' is not defined; if another file defines it")]
    [InlineData($"<atleast min='3'>{A}{B}</atleast>", "", "from 0 to 2")]
    [InlineData($"<atleast min='1' max='1'>{A}{B}</atleast>", "", "the attribute 'max' of <atleast> is not supported")]
    [InlineData($"<not>{A}{B}</not>", "", "<not> holds 2 elements, but takes 1")]
    [InlineData($"<or>{A} b</or>", "", "cannot hold the text 'b'")]
    [InlineData($"<or>{A}", "", "tree.xml:2: not valid XML")]
    public void What_is_wrong_or_unsupported_is_refused_by_name(string formula, string more, string message) =>
        Assert.Contains(message, Refusal(Tree(formula, more)));

    [Theory]
    [InlineData("", "'x' has no probability")]
    [InlineData("<float value='0,5'/>", "with a decimal point")]
    [InlineData("<float value='1.5'/>", "must be from 0 to 1, but is 1.5")]
    [InlineData("<system-mission-time/>", "but is 100 at 100 h")]
    [InlineData(
        "<exponential><float value='-1'/><system-mission-time/></exponential>",
        "an argument of <exponential> is outside its range"
    )]
    [InlineData("<periodic-test><int value='1'/></periodic-test>", "<periodic-test> is not supported with 1 arguments")]
    public void A_bad_probability_is_refused(string expression, string message) =>
        Assert.Contains(message, Refusal(Event(expression)));

    [Fact]
    public void A_doctype_is_skipped_and_its_entities_are_never_read()
    {
        using var scratch = new Scratch();
        var doctype = $"<!DOCTYPE opsa-mef [<!ENTITY more SYSTEM '{new Uri(scratch.Write("more.xml", B))}'>]>";

        Assert.Equal(0.1, Probability(doctype + Tree(A)));
        Assert.Contains("undeclared entity 'more'", Refusal(doctype + Tree($"<or>{A}&more;</or>")));
    }

    [Fact]
    public void Deep_trees_need_no_stack()
    {
        const int Depth = 20_001;
        var chain = string.Concat(
            Enumerable
                .Range(0, Depth)
                .Select(i =>
                    $"<define-gate name='g{i}'><{(i % 2 == 0 ? "or" : "and")}><event name='e{i}'/><event name='{(i + 1 < Depth ? $"g{i + 1}" : "a")}'/></{(i % 2 == 0 ? "or" : "and")}></define-gate>"
                    + $"<define-basic-event name='e{i}'><float value='0.5'/></define-basic-event>"
                )
        );
        static string Nested(string tag, string inner) =>
            string.Concat(Enumerable.Repeat($"<{tag}>", Depth))
            + inner
            + string.Concat(Enumerable.Repeat($"</{tag}>", Depth));

        Assert.Equal(2.0 / 3, Probability(Tree("<gate name='g0'/>", chain)), 1e-15);
        Assert.Equal(0.9, Probability(Tree(Nested("not", A))));
        Assert.Contains("nested more than 200", Refusal(Event(Nested("abs", "<int value='0'/>"))));
    }

    [Theory]
    [InlineData("windows-1251", "windows-1251")]
    [InlineData("utf-8", "windows-1251")]
    [InlineData("utf-16", "utf-8")]
    public void Names_survive_the_way_a_file_was_saved(string saved, string declared)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(saved) ?? Encoding.GetEncoding(saved);
        var text =
            $"<?xml version=\"1.0\" encoding=\"{declared}\"?>\r\n"
            + Event("<int value='0'/>").Replace("'x'", "'насос'");

        var tree = AnalysisFile.Tree([AnalysisFile.Decode([.. encoding.Preamble, .. encoding.GetBytes(text)], "tree")]);

        Assert.Equal("насос", tree.Elements.Single().Name);
    }
}
