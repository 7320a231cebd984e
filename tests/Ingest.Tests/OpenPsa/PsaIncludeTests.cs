using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.OpenPsa;

namespace Sparewatch.Ingest.Tests.OpenPsa;

public sealed class PsaIncludeTests : IDisposable
{
    private const string Event = "<define-basic-event name='a'><float value='0.25'/></define-basic-event>";
    private const string Data = $"<model-data>{Event}</model-data>";

    private readonly Scratch _scratch = new();

    public PsaIncludeTests()
    {
        Directory.CreateDirectory(_scratch.PathOf("study/sub"));
        Directory.CreateDirectory(_scratch.PathOf("study2"));
        _scratch.Write("study2/data.xml", Data);
        _scratch.Write("study/my data.xml", Data);
        _scratch.Write("study/whole.xml", $"<opsa-mef><label>x</label>{Data}</opsa-mef>");
        _scratch.Write("study/sub/up.xml", $"<opsa-mef>{Include("../my%20data.xml")}</opsa-mef>");
    }

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("my%20data.xml", "")]
    [InlineData("whole.xml", "")]
    [InlineData("whole.xml", "xpointer='xpointer(/opsa-mef/*)'")]
    [InlineData("whole.xml", "xpointer='xpointer(/*/model-data)' parse='xml'")]
    [InlineData("sub/up.xml", "xpointer='xpointer(/opsa-mef/*)'")]
    public void An_included_file_counts_as_written_in_its_place(string href, string more) =>
        Assert.Equal(0.25, Probability(Include(href, more)));

    [Fact]
    public void Included_names_belong_to_the_component_that_includes_them()
    {
        var include = Include("my data.xml", "xpointer='xpointer(/model-data/*)'");
        var path = _scratch.Write(
            "study/tree.xml",
            $"""
            <opsa-mef><define-fault-tree name="t">
              <define-gate name="top"><and><event name="x.a"/><event name="y.a"/></and></define-gate>
              <define-component name="x" role="private">{include}</define-component>
              <define-component name="y" role="private">{include}</define-component>
            </define-fault-tree></opsa-mef>
            """
        );

        Assert.Equal(["t.x.a", "t.y.a"], AnalysisFile.Tree([AnalysisFile.Read(path)]).Elements.Select(one => one.Name));
    }

    [Theory]
    [InlineData("../study2/data.xml", "", "tree.xml:2: '../study2/data.xml' leads out")]
    [InlineData("sub/%2E%2E/%2e%2e/study2/data.xml", "", "leads out")]
    [InlineData("..\\study2\\data.xml", "", "takes a relative path")]
    [InlineData("FOLDER/study2/data.xml", "", "takes a relative path")]
    [InlineData("file://FOLDER/study2/data.xml", "", "takes a relative path")]
    [InlineData("tree.xml", "", "includes itself")]
    [InlineData("none.xml", "", "'none.xml' is missing")]
    [InlineData("sub", "", "'sub' is missing")]
    [InlineData("whole.xml", "parse='text'", "not supported")]
    [InlineData("whole.xml", "xml:base='sub/'", "xml:base")]
    [InlineData("whole.xml", "xpointer='xpointer(//float)'", "must be a path of tags")]
    [InlineData("whole.xml", "xpointer='xpointer(/other/*)'", "finds nothing")]
    public void A_bad_include_is_refused(string href, string more, string message) =>
        Assert.Contains(message, Refusal(Include(href.Replace("FOLDER", _scratch.Folder), more)));

    [Fact]
    public void A_symbolic_link_is_followed_only_within_the_folder()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making a link needs a privilege.");
        File.CreateSymbolicLink(_scratch.PathOf("study/in.xml"), "sub/../whole.xml");
        File.CreateSymbolicLink(_scratch.PathOf("study/out.xml"), "../study2/data.xml");
        File.CreateSymbolicLink(_scratch.PathOf("study/loop.xml"), "loop.xml");
        Directory.CreateSymbolicLink(_scratch.PathOf("study/writer"), _scratch.PathOf("study2"));

        Assert.Equal(0.25, Probability(Include("in.xml")));
        Assert.Contains("leads out", Refusal(Include("out.xml")));
        Assert.Contains("leads out", Refusal(Include("writer/data.xml")));
        Assert.Contains("form a loop", Refusal(Include("loop.xml")));
    }

    [Theory]
    [InlineData(2, 1, "0.xml' includes itself")]
    [InlineData(20, 1, "limit of 16 levels")]
    [InlineData(5, 10, "limit of 1000 files")]
    public void Cycles_depth_and_numbers_are_bounded(int files, int copies, string message)
    {
        for (var i = 0; i < files; i++)
        {
            var next = copies > 1 && i == files - 1 ? "" : Include($"{(i + 1) % files}.xml");
            _scratch.Write($"study/{i}.xml", $"<opsa-mef>{string.Concat(Enumerable.Repeat(next, copies))}</opsa-mef>");
        }

        Assert.Contains(message, Refusal(Include("0.xml")));
    }

    [Fact]
    public void The_size_is_bounded_in_all()
    {
        _scratch.Write("study/large.xml", $"<model-data>{new string(' ', 1 << 20)}</model-data>");

        Assert.Contains("32 MB in all", Refusal(string.Concat(Enumerable.Repeat(Include("large.xml"), 33))));
    }

    [Fact]
    public void An_error_names_the_included_file()
    {
        _scratch.Write("study/sub/bad.xml", "<model-data>\n<oops/></model-data>");

        Assert.Contains("bad.xml:2: <oops> is not supported", Refusal(Include("sub/bad.xml")));
    }

    [Fact]
    public void An_upload_has_no_folder_whatever_its_name()
    {
        var path = WriteTree(Include("whole.xml"));
        var upload = AnalysisFile.Decode(File.ReadAllBytes(path), path);

        Assert.Contains("has no folder", Assert.Throws<BadInputException>(() => AnalysisFile.Tree([upload])).Message);
    }

    private static string Include(string href, string more = "") =>
        $"<xi:include xmlns:xi='http://www.w3.org/2001/XInclude' href='{href}' {more}/>";

    private string WriteTree(string more) =>
        _scratch.Write(
            "study/tree.xml",
            "<opsa-mef><define-fault-tree name='t'><define-gate name='top'><event name='a'/></define-gate>"
                + $"</define-fault-tree>\n{more}</opsa-mef>"
        );

    private double Probability(string more) =>
        AnalysisFile.Tree([AnalysisFile.Read(WriteTree(more))]).Elements.Single().Failure(1, 1);

    private string Refusal(string more) => Assert.Throws<BadInputException>(() => Probability(more)).Message;
}
