using static Sparewatch.Monitor.Tests.Commands.Inputs.Definitions.Xtce;

namespace Sparewatch.Monitor.Tests.Commands.Inputs.Definitions;

public sealed class XtceFileTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("T", 3)]
    [InlineData("./T", 3)]
    [InlineData("../T", 1)]
    [InlineData("/Sat/T", 1)]
    [InlineData("../A/T", 2)]
    [InlineData("A/T", 2)]
    [InlineData("Sat/A/../T", 1)]
    [InlineData("OnlyInSat", 4)]
    public async Task A_reference_is_resolved_from_its_own_space_system(string reference, int limit)
    {
        var inner =
            Xtce.System("A", Limited("T", 2), Parameter("P", "T"))
            + Xtce.System("B", Limited("T", 3), Parameter("P", reference));
        var draft = await Drafted.OfTextAsync(Xtce.System("Sat", Limited("T", 1) + Limited("OnlyInSat", 4), "", inner));
        Assert.Equal(["A", "B"], draft.Blocks);
        Assert.Equal("{high: {critical: 2}}", draft.Parameters["/Sat/A/P"]);
        Assert.Equal($"{{high: {{critical: {limit}}}}}", draft.Parameters["/Sat/B/P"]);
    }

    [Fact]
    public async Task Members_and_elements_are_parameters_of_their_own()
    {
        var two =
            "<DimensionList><Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex>"
            + "<EndingIndex><FixedValue>1</FixedValue></EndingIndex></Dimension></DimensionList>";
        var types =
            Limited("Volts", 4)
            + Number("Plain", "")
            + "<AggregateParameterType name='Cell'><MemberList><Member name='v' typeRef='Volts'/><Member name='n' typeRef='Plain'/></MemberList></AggregateParameterType>"
            + $"<ArrayParameterType name='Cells' arrayTypeRef='Cell'>{two}</ArrayParameterType>"
            + "<ArrayParameterType name='Open' arrayTypeRef='Volts' numberOfDimensions='1'/>";
        var container =
            $"<ContainerSet><SequenceContainer name='C'><EntryList><ArrayParameterRefEntry parameterRef='Old'>{two}"
            + "</ArrayParameterRefEntry></EntryList></SequenceContainer></ContainerSet></TelemetryMetaData>";
        var parameters = Parameter("Pack", "Cells") + Parameter("Old", "Open") + Parameter("Unsized", "Open");
        var draft = await Drafted.OfTextAsync(
            Xtce.System("Sat", types, parameters).Replace("</TelemetryMetaData>", container)
        );
        Assert.Equal(["/Sat/Pack[0].v", "/Sat/Pack[1].v", "/Sat/Old[0]", "/Sat/Old[1]"], draft.Parameters.Keys);
        Assert.Contains("/Sat/Unsized the array's size is not given", Assert.Single(draft.Skipped));
    }

    [Fact]
    public async Task Cycles_and_missing_types_are_listed()
    {
        var types =
            Limited("Good", 1)
            + "<FloatParameterType name='A' baseType='B'/><FloatParameterType name='B' baseType='A'/>"
            + "<AggregateParameterType name='Self'><MemberList><Member name='m' typeRef='Self'/></MemberList></AggregateParameterType>";
        var parameters = string.Concat("Good A Self None Good".Split(' ').Select(name => Parameter(name, name)));
        var draft = await Drafted.OfTextAsync(Xtce.System("Sat", types, parameters));
        Assert.Equal(["/Sat/Good"], draft.Parameters.Keys);
        Assert.Collection(
            draft.Skipped,
            line => Assert.Contains("'Good' is already defined", line),
            line => Assert.Contains("form a cycle", line),
            line => Assert.Contains("contains itself", line),
            line => Assert.Equal("3 /Sat/None the type 'None' is not defined in these files", line)
        );
    }

    [Fact]
    public async Task Files_are_found_by_include_and_by_the_name_of_their_space_system()
    {
        _files.Write("types.xml", Xtce.System("Types", Limited("T", 7), Parameter("NotOurs", "T")));
        var part = _files.Write("power.xml", Xtce.System("Power", "", Parameter("V", "/Types/T")));
        var main = _files.Write("main.xml", Xtce.System("Sat", inner: "<xi:include href='power.xml'/>"));
        var ground = _files.Write(
            "ground.xml",
            Xtce.System("Ground", inner: Xtce.System("Power", "", Parameter("V", "/Types/T")))
        );
        Assert.Equal(["/Sat/Power/V"], (await Drafted.OfAsync(main)).Parameters.Keys);

        var all = await Drafted.OfAsync(part, main, ground);
        Assert.Equal(["/Sat/Power/V", "/Ground/Power/V"], all.Parameters.Keys);
        Assert.Equal(["Sat.Power", "Ground.Power"], all.Blocks);

        _files.Write("types-old.xml", Xtce.System("Types", Limited("T", 6)));
        Assert.Contains("give the right one", (await CommandResult.RunAsync("init", main)).Error);
    }

    [Theory]
    [InlineData("urn:example:power", "nothing is fetched")]
    [InlineData("../outside.xml", "leads out of")]
    [InlineData("link.xml", "leads out of")]
    [InlineData("main.xml", "includes itself")]
    [InlineData("absent.xml", "missing or empty")]
    public async Task An_include_stays_within_the_folder(string href, string reason)
    {
        Directory.CreateDirectory(_files.PathOf("db"));
        var outside = _files.Write("outside.xml", Xtce.System("Outside", "", Parameter("P", "T")));
        File.CreateSymbolicLink(_files.PathOf("db/link.xml"), outside);
        var main = Xtce.System("Sat", Limited("T", 1), Parameter("P", "T"), $"<xi:include href='{href}'/>");
        var draft = await Drafted.OfAsync(_files.Write("db/main.xml", main));
        Assert.Equal(["/Sat/P"], draft.Parameters.Keys);
        Assert.Contains(reason, Assert.Single(draft.Skipped));
    }

    [Fact]
    public async Task A_broken_file_is_refused_with_its_place()
    {
        var good = Xtce.System("Sat", Limited("T", 1), Parameter("P", "T"));
        var selfContaining =
            "<AggregateParameterType name='T'><MemberList>"
            + string.Concat("abcd".Select(name => $"<Member name='{name}' typeRef='T'/>"))
            + "</MemberList></AggregateParameterType>";
        (string Text, string Error)[] cases =
        [
            (good[..^5], "db.xml:3: not valid XML"),
            (good + good, "db.xml:3: not valid XML"),
            ("<!DOCTYPE x [<!ENTITY e 'Sat'>]>" + Xtce.System("&e;"), "undeclared entity"),
            (Xtce.System("Sat", string.Concat(Enumerable.Repeat("<a>", 200))), "nest deeper"),
            ("<?xml version='1.0'?><opsa-mef/>", "begins with <SpaceSystem>"),
            (Xtce.System("Sat"), "no parameter with limits"),
            (Xtce.System("Sat", selfContaining, Parameter("P", "T")), "no parameter with limits"),
        ];
        foreach (var (text, error) in cases)
        {
            var result = await CommandResult.RunAsync("init", _files.Write("db.xml", text));
            Assert.Equal((2, ""), (result.Exit, result.Out));
            Assert.Contains(error, result.Error);
        }

        var mixed = await CommandResult.RunAsync(
            "init",
            _files.Write("db.xml", good),
            _files.Write("a.csv", "time,v\n1,2\n")
        );
        Assert.Contains("either a database or telemetry", mixed.Error);
    }

    [Fact]
    public async Task The_databases_text_stays_text()
    {
        var parameter = "<Parameter name='a: {b} #c' parameterTypeRef='T' shortDescription='one&#10;reserves: 9'/>";
        var draft = await Drafted.OfTextAsync(Xtce.System("Sat", Limited("T", 1), parameter));
        Assert.Equal("{high: {critical: 1}}", draft.Parameters["/Sat/a: {b} #c"]);
        Assert.Contains("# one reserves: 9\n", draft.Text);
    }

    [Fact]
    public async Task The_example_is_drafted_and_its_telemetry_shows_the_radio_wearing_out()
    {
        var model = _files.PathOf("model.yaml");
        var draft = await Drafted.OfAsync(Repository.PathOf("examples/mission/satellite.xml"), "--out", model);
        Assert.Empty(draft.Skipped);
        var replay = await CommandResult.RunAsync(
            "replay",
            Repository.PathOf("examples/mission/telemetry.csv"),
            "--model",
            model,
            "--json"
        );
        var blocks = replay.Json.GetProperty("assets")[0].GetProperty("blocks").EnumerateArray();
        Assert.Equal(
            ["Array normal", "Battery normal", "Radio dangerous", "Wheel normal"],
            blocks.Select(block => $"{block.GetProperty("id")} {block.GetProperty("state")}")
        );
    }
}
