from .files import read_mesh as read_mesh
from .files import write_mesh as write_mesh
from .generate import mesh_model as mesh_model
from .mesh import Mesh as Mesh
from .settings import MeshSettings as MeshSettings
from .settings import SizeField as SizeField
