#include "report/capture_page.h"

#include "report/advice_page.h"
#include "report/site.h"

namespace stripewise::report {

std::string FormPage(const std::string& text, const std::string& error) {
  // A browser drops a text area's first line end.
  const Markup fields =
      Element("label", {{"for", "text"}}, "Paste the output") +
      Element("textarea",
              {{"id", "text"}, {"name", "text"}, {"rows", "14"}, {"spellcheck", "false"}},
              Lines("\n" + text)) +
      Element("label", {{"for", "files"}}, "Or choose files, or an archive such as a sosreport") +
      Input({{"id", "files"}, {"type", "file"}, {"name", "files"}, {"multiple", ""}}) +
      Element("small", "Up to 64 MiB in all, from one host. The server keeps nothing of it.") +
      Element("p", Element("button", "Advise"));
  return SitePage(
      "Advise on a capture",
      Element("h1", "Advise on a capture") +
          (error.empty() ? Markup() : Notice(Colour::kRed, error)) +
          Element("p",
                  "While the server is slow, run this on it. Add zpool status, smartctl or fio "
                  "output if you have it.") +
          Element("pre", Element("code", "cat /proc/mdstat; iostat -xt 5 12")) +
          Element("form",
                  {{"method", "post"}, {"action", "./advise"}, {"enctype", "multipart/form-data"}},
                  fields));
}

std::string CapturePage(const v1::AdviseResponse& advice, const std::vector<std::string>& warnings,
                        const Reword& reword) {
  return SitePage("Advice",
                  AdviceBody(advice, reword) + Section("Noticed while reading", Bullets(warnings)));
}

std::string RefusalPage(const std::string& reason) {
  return SitePage("Not shown",
                  Element("h1", "This page cannot be shown") + Notice(Colour::kRed, reason));
}

}  // namespace stripewise::report
