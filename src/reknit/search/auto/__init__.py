from reknit.search.paper import paper_method
from reknit.search.paper.parameters import Parameters

auto = paper_method("ils-net", Parameters())
